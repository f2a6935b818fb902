import pytest

from tests.plugin.helpers import Log, rows, run, streets_layer
from tests.towns import Town


def test_circuits_are_closed_lines_in_the_layers_crs_with_the_papers_statistics():
    town, log = Town("A->-B---E\n^   v\nD-<-C->-F"), Log()
    result = run("findcircuits", log, INPUT=streets_layer(town.streets, crs="EPSG:32632"))
    circuits = result["OUTPUT"]
    found = [(r["street_id"], r["direction"], r["streets"], r["length_m"]) for r in rows(circuits)]
    assert found == [
        (1, 1, 4, 400),
        (2, -1, 4, 400),
        (3, 1, 2, 200),
        (3, -1, 2, 200),
        (4, 1, 4, 400),
        (5, -1, 4, 400),
    ]
    for feature in circuits.getFeatures():
        assert feature.geometry().constGet().isClosed()
        assert feature.geometry().length() == pytest.approx(feature["length_m"], rel=0.001)
    assert result["CIRCUIT_COUNT"] == 6
    assert (result["LONGEST_KM"], result["SHORTEST_M"]) == pytest.approx((0.4, 200))
    assert "Mean length (km): 0.333" in log.infos
    assert "no way back to them: 1." in log.warnings[0]
