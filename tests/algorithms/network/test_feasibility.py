from tests.towns import Town
from wastezones.algorithms.network.feasibility import find_problems


def causes(town, *restrictions):
    problems = find_problems(town.network, restrictions)
    return {town.streets[street].name: problem.cause for street, problem in problems.items()}


def test_each_cause_is_named():
    town = Town("""
        G->-A---B->-H   X---Y
            |   |
            C---D
    """)
    assert causes(town) == {"GA": "no way in", "BH": "no way out", "XY": "cut off"}


def test_a_lone_one_way_street_is_cut_off():
    assert causes(Town("A->-B")) == {"AB": "cut off"}


def test_the_main_network_is_the_one_with_most_to_collect():
    assert causes(Town("A...B...C...D   X---Y")).keys() == {"AB", "BC", "CD"}


def test_restrictions_can_cut_a_street_off():
    town = Town("""
        A---B---E
        |   |
        C---D
    """)
    assert causes(town, town.restriction("no", "ABE")) == {}
    both = town.restriction("no", "ABE"), town.restriction("only", "DBA")
    assert causes(town, *both) == {"BE": "turn restrictions"}
