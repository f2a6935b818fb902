import numpy as np
import pytest

from tests.towns import Town, street
from wastezones.algorithms.errors import InputError
from wastezones.algorithms.network.streets import Columns, Network, Street, unique_ids


def test_no_streets_is_an_input_error():
    with pytest.raises(InputError, match="no streets"):
        Network([])


def test_streets_join_at_their_ends():
    town = Town("""
        A---B->-C   G---H
            ^
            E
    """)
    network = town.network
    assert network.junction_count == 6
    assert network.length_m == pytest.approx([100] * 4)
    assert network.oneway[[town.index(n) for n in ("AB", "BC", "BE")]].tolist() == [0, 1, -1]
    pieces = network.pieces(np.arange(4))
    assert (pieces == pieces[town.index("GH")]).sum() == 1


@pytest.mark.parametrize(
    ("ends", "metres"),
    [  # A hundredth of the published lengths of a degree on WGS 84.
        ([(0, 59.995), (0, 60.005)], 1114.12),
        ([(0, 60), (0.01, 60)], 558.00),
        ([(179.995, 0), (-179.995, 0)], 1113.19),
    ],
)
def test_lengths_are_on_the_ellipsoid(ends, metres):
    assert Network([Street(np.array(ends))]).length_m[0] == pytest.approx(metres, abs=0.01)


def test_columns_give_streets_with_defaults_for_the_fields_left_out():
    lonlat = np.array([(0, 0), (0, 0.001), (0, 0.002), (0, 0.002), (0.001, 0.002)])
    network = Network(Columns(lonlat, np.array([3, 2]), {"name": ["Elm", "Oak"], "sides": [1, 2]}))
    assert network.length_m == pytest.approx([221.15, 111.32], abs=0.01)
    oak = network.streets[1]
    assert oak.lonlat.tolist() == [[0, 0.002], [0.001, 0.002]]
    assert (oak.name, oak.sides, oak.required, oak.load_kg) == ("Oak", 2, True, None)


def test_missing_and_repeated_ids_are_given_anew():
    assert unique_ids(np.array([7, 0, 7, 2, -1])).tolist() == [7, 8, 9, 2, 10]


def test_nearest_street_is_measured_to_its_shape():
    network = Network([street((0, 0), (1000, 0)), street((500, 30), (500, 60))])
    point = network.points_along(np.array([0]), np.array([495.0])) + np.array([0, 12])
    found, metres = network.nearest_streets(point, np.arange(2))
    assert found.tolist() == [0]
    assert metres == pytest.approx([12])
