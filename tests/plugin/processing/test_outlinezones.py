from itertools import combinations

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.plugin.helpers import rows, run, streets_layer
from tests.towns import Town, grid


@pytest.mark.parametrize("crs", [None, "EPSG:3857", "EPSG:32632"])
def test_outlines_fit_in_the_layers_crs_and_give_the_same_zones_back(crs):
    streets = grid(7, 7)
    zoning = np.random.default_rng(0).integers(1, 5, len(streets)) * 3
    layer = streets_layer(streets, zoning, crs)
    zones = run("outlinezones", INPUT=layer)["OUTPUT"]

    shapes = {feature["zone"]: feature.geometry() for feature in zones.getFeatures()}
    assert zones.crs() == layer.crs()
    assert list(shapes) == [3, 6, 9, 12]
    assert all(shape.isGeosValid() for shape in shapes.values())
    assert all(a.intersection(b).area() == 0 for a, b in combinations(shapes.values(), 2))
    for feature in layer.getFeatures():
        line = feature.geometry()
        assert shapes[feature["zone"]].contains(line.interpolate(line.length() / 2))

    back = run("assignstreets", INPUT=streets_layer(streets, crs=crs), POLYGONS=zones)
    assert [row["zone"] for row in rows(back["OUTPUT"])] == zoning.tolist()
    assert (back["GAP_COUNT"], back["OVERLAP_COUNT"]) == (0, 0)


def test_a_zone_counts_only_the_streets_that_it_collects():
    town = Town("A---B---C...D")
    zones = run("outlinezones", INPUT=streets_layer(town.streets, town.zoning("AB BC CD")))
    [row] = rows(zones["OUTPUT"])
    assert (row["zone"], row["collect_km"], row["time_min"]) == (1, pytest.approx(0.2), None)


def test_streets_with_no_zones_say_what_to_run():
    with pytest.raises(QgsProcessingException, match="Grow zones or assign"):
        run("outlinezones", INPUT=streets_layer(grid(1, 1)))
