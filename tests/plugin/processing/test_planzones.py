"""planzones, and the three stages that it stands on."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.plugin.helpers import Log, points_layer, rows, run, streets_layer
from tests.towns import Town, grid, lonlat, street

STREETS = grid(5, 4, one_way=0.5)  # 49 blocks: about an hour for one truck
LADDER = Town(
    """
    A---B---C---D---E
    |   |   |   |   |
    F---G---H---I---J
    """
)
LOPSIDED = LADDER.zoning("AB AF FG BG", "BC CD DE GH HI IJ CH DI EJ")


def plan(layer=None, log=None, **parameters):
    layer = layer or streets_layer(STREETS, crs="EPSG:32632")
    return run("planzones", log, **{"INPUT": layer, "EFFORT": 0, "REPORT": None, **parameters})


def zones(layer):
    return [row["zone"] for row in rows(layer)]


def edit(layer, where, **values):
    layer.startEditing()
    for feature in layer.getFeatures(where):
        for name, value in values.items():
            layer.changeAttributeValue(feature.id(), layer.fields().indexOf(name), value)
    assert layer.commitChanges()
    return layer


def test_the_layers_and_the_report_tell_of_one_plan():
    island = street((900, 900), (990, 900), street_id=99, name="Island")
    layer = streets_layer([*STREETS, island], crs="EPSG:32632")
    results = plan(layer, ZONE_COUNT=3, REPORT="TEMPORARY_OUTPUT")
    *streets, cut_off = rows(results["OUTPUT"])
    assert (cut_off["zone"], cut_off["problem"]) == (None, "cut off")
    assert [row["name"] for row in rows(results["PROBLEMS"])] == ["Island"]
    collected = [step for step in rows(results["STEPS"]) if step["action"] == "collect"]
    assert Counter((s["street_id"], s["zone"]) for s in collected) == Counter(
        (s["street_id"], s["zone"]) for s in streets
    )
    figures = [
        [(row["zone"], row["time_min"], round(row["collect_km"], 4)) for row in rows(results[name])]
        for name in ("ZONES", "ROUTES")
    ]
    assert figures[0] == figures[1]
    assert [zone for zone, *_ in figures[0]] == [1, 2, 3]
    assert results["LONGEST_MIN"] == pytest.approx(max(time for _, time, _ in figures[0]))
    assert {results[name].crs().authid() for name in ("OUTPUT", "ZONES")} == {"EPSG:32632"}
    assert "Zone 3" in Path(results["REPORT"]).read_text(encoding="utf-8")


def test_the_same_seed_gives_the_same_plan():
    first, second = (rows(plan(ZONE_COUNT=3, SEED=4)["STEPS"]) for _ in range(2))
    assert first == second


def test_knodes_keep_their_street_and_number():
    knodes = points_layer(lonlat(250, -100), lonlat(150, 0), crs="EPSG:3857")
    streets = rows(plan(streets_layer(LADDER.streets), KNODES=knodes, ZONE_COUNT=5)["OUTPUT"])
    zone = {row["name"]: row["zone"] for row in streets}
    assert (zone["HI"], zone["BC"], set(zone.values())) == (1, 2, {1, 2})


def test_streets_alone_give_the_fleet_that_sizefleet_finds():
    shift = {"SHIFT_HOURS": 0.5, "MARGIN_MIN": 5, "EFFORT": 0}
    fleet = run("sizefleet", INPUT=streets_layer(STREETS), **shift)
    assert (fleet["ZONE_COUNT"], fleet["LOWER_BOUND"]) == (3, 3)
    table = {row["zone_count"]: row for row in rows(fleet["OUTPUT"])}
    assert (table[2]["fits"], table[2]["impossible"], table[3]["fits"]) == (0, 1, 1)
    assert table[3]["slack_min"] == pytest.approx(25 - table[3]["max_min"])
    assert set(zones(plan(**shift)["OUTPUT"])) == {1, 2, 3}


def test_too_few_zones_for_the_shift_get_a_warning():
    log = Log()
    plan(log=log, ZONE_COUNT=1, SHIFT_HOURS=0.5)
    assert any("30 min" in warning for warning in log.warnings)


def test_a_locked_street_keeps_its_zone_in_a_new_plan():
    layer = edit(streets_layer(LADDER.streets, LOPSIDED), "name in ('AF', 'EJ')", locked=1)
    zone = {row["name"]: row["zone"] for row in rows(plan(layer, ZONE_COUNT=2)["OUTPUT"])}
    assert (zone["AF"], zone["EJ"]) == (1, 2)


def test_more_zones_than_streets_are_refused():
    with pytest.raises(QgsProcessingException, match="14"):
        plan(streets_layer(LADDER.streets), ZONE_COUNT=14)


def test_placed_knodes_are_numbered_points_to_plan_from():
    layer = streets_layer(STREETS, crs="EPSG:32632")
    knodes = run("placeknodes", INPUT=layer, ZONE_COUNT=3)["OUTPUT"]
    assert (zones(knodes), knodes.crs()) == ([1, 2, 3], layer.crs())
    assert layer.extent().buffered(1).contains(knodes.extent())
    assert set(zones(plan(layer, KNODES=knodes)["OUTPUT"])) == {1, 2, 3}


def test_balancing_evens_the_times_and_counts_the_streets_moved():
    layer = edit(streets_layer(LADDER.streets, LOPSIDED), "name = 'DE'", locked=1)
    before = run("solveroutes", INPUT=layer, MODEL_FOLDER=None)["SPREAD_PCT"]
    results = run("balancezones", INPUT=layer, EFFORT=0, FEW_CHANGES=True)
    after = np.array(zones(results["OUTPUT"]))
    assert results["SPREAD_PCT"] < before / 3
    assert results["MOVED"] == (after != LOPSIDED).sum() > 0
    assert after[LADDER.index("DE")] == 2
    assert zones(layer) == LOPSIDED.tolist()


@pytest.mark.parametrize(("name", "value"), [("ZONE_COUNT", "nine"), ("SHIFT_HOURS", float("nan"))])
def test_what_is_not_a_number_is_refused(name, value):
    with pytest.raises(QgsProcessingException, match=f"{name} is “{value}”. Give a number"):
        plan(**{name: value})
