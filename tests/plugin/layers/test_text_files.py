"""What a CSV file loses on its way into QGIS."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsVectorLayer

from tests.plugin.helpers import Log, restrictions_layer, rows, run, saved, streets_layer
from tests.towns import Town

STREETS = """WKT,name,oneway,required
"LINESTRING (10 0, 10.001 0)",Elm,0,1
"LINESTRING (10.001 0, 10.002 0)",Oak,1,1
"""


def opened(path, provider, encoding="UTF-8"):
    options = f"?type=csv&wktField=WKT&encoding={encoding}"
    layer = QgsVectorLayer(
        str(path) if provider == "ogr" else path.as_uri() + options, "", provider
    )
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    return layer


@pytest.mark.parametrize("algorithm", ["preparestreets", "checkstreets"])
@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_a_nul_byte_cannot_make_a_one_way_street_two_way(tmp_path, provider, algorithm):
    path = tmp_path / "streets.csv"
    path.write_text(STREETS.replace("Oak", "Oak\0"))
    with pytest.raises(QgsProcessingException, match=r"Line 3 of streets\.csv holds a NUL byte"):
        run(algorithm, INPUT=opened(path, provider))


def test_the_zeros_of_utf_16_are_no_damage(tmp_path):
    path = tmp_path / "streets.csv"
    path.write_text(STREETS, encoding="utf-16")
    streets = run("preparestreets", INPUT=opened(path, "delimitedtext", "UTF-16"))["OUTPUT"]
    assert [row["oneway"] for row in rows(streets)] == [0, 1]


def test_a_barred_u_turn_that_has_lost_its_point_gets_a_warning(tmp_path):
    town, log = Town("A---B---C"), Log()
    turns = saved(restrictions_layer([town.restriction("no", "CBC")]), tmp_path / "turns.csv")
    run("checkstreets", log, INPUT=streets_layer(town.streets), RESTRICTIONS=turns)
    assert "no point and fit more than one junction: 1." in log.warnings[0]
