from tests.plugin.helpers import Log, restrictions_layer, rows, run, streets_layer
from tests.towns import Town

TOWN = Town(
    """
    A---B->-C
    |   |
    D---E-<-F   G---H
    """
)


def problems(layer):
    return {row["name"]: row["problem"] for row in rows(layer) if row["problem"]}


def test_marks_and_lists_each_problem():
    log = Log()
    results = run("checkstreets", log, INPUT=streets_layer(TOWN.streets))
    expected = {"BC": "no way out", "EF": "no way in", "GH": "cut off"}
    assert problems(results["OUTPUT"]) == problems(results["PROBLEMS"]) == expected
    assert results["OUTPUT"].featureCount() == len(TOWN.streets)
    assert all(row["mend"] for row in rows(results["PROBLEMS"]))
    assert "no truck can collect: 3, of 0.30 km" in log.text


def test_checking_again_after_a_mend_clears_the_mark():
    layer = run("checkstreets", INPUT=streets_layer(TOWN.streets))["OUTPUT"]
    street = next(layer.getFeatures("name = 'BC'"))
    layer.startEditing()
    layer.changeAttributeValue(street.id(), layer.fields().indexOf("oneway"), 0)
    assert set(problems(run("checkstreets", INPUT=layer)["OUTPUT"])) == {"EF", "GH"}
    assert set(problems(layer)) == {"BC", "EF", "GH"}


def test_restrictions_can_cut_a_street_off():
    town = Town("A---B---C---D")
    barred = restrictions_layer([town.restriction("no", "BCD")])
    results = run("checkstreets", INPUT=streets_layer(town.streets), RESTRICTIONS=barred)
    assert problems(results["PROBLEMS"]) == {"CD": "turn restrictions"}
