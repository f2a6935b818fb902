"""K-nodes, estimates, fleet size and the whole plan."""

import numpy as np
import pytest

from tests.towns import Town, grid, lonlat
from wastezones.algorithms.errors import InputError
from wastezones.algorithms.network.streets import Network
from wastezones.algorithms.routing.route import spread_pct
from wastezones.algorithms.routing.router import Router
from wastezones.algorithms.settings import Effort, Rules, Search, Shift
from wastezones.algorithms.zoning.estimate import Estimator
from wastezones.algorithms.zoning.fleet import size_fleet
from wastezones.algorithms.zoning.growth.grow import grow_zones
from wastezones.algorithms.zoning.knodes import place_knodes
from wastezones.algorithms.zoning.plan import plan_zones

QUICK = Search(effort=Effort.QUICK)


@pytest.fixture(scope="module")
def router():
    """About 31 km: 312 minutes of collecting."""
    return Router(Network(grid(12, 12, one_way=0.5)))


@pytest.mark.parametrize("count", [2, 4, 5])
def test_growth_from_placed_knodes_boxes_no_zone_in_early(router, count):
    grown = grow_zones(router, place_knodes(router, count))
    assert grown.boxed_in is None or grown.boxed_in.coverage_pct > 85


def test_as_many_zones_as_streets_but_no_more():
    router = Router(Town("A---B---C---D").network)
    assert sorted(plan_zones(router, zone_count=3, search=QUICK).zoning) == [1, 2, 3]
    assert plan_zones(router, zone_count=1, search=QUICK).zoning.tolist() == [1, 1, 1]
    with pytest.raises(InputError, match="Ask for 1 to 3"):
        place_knodes(router, 4)


def test_the_estimate_is_close(router):
    streets = np.flatnonzero(router.network.midpoint_xy[:, 0] < 0)
    estimator, route = Estimator(router), router.route(1, streets)
    assert estimator.zone_min(streets) == pytest.approx(route.time_min, rel=0.03)
    assert estimator.zone_min(streets[:0]) == 0


def test_turning_round_costs_the_drive_to_the_nearest_dead_end():
    town = Town("A---B---C---D")
    estimator = Estimator(Router(town.network))
    assert estimator.turnaround_min(2 * town.index("AB")) == pytest.approx(4 * 0.2)
    assert estimator.turnaround_min(2 * town.index("CD")) == pytest.approx(0)


def test_each_zone_keeps_its_knodes_street_and_number(router):
    streets, numbers = [0, 2, 150], np.array([8, 2, 5])
    knodes_xy = router.network.midpoint_xy[streets]
    plan = plan_zones(router, knodes_xy=knodes_xy, numbers=numbers, search=QUICK)
    assert plan.zoning[streets].tolist() == [8, 2, 5]
    assert spread_pct(route.time_min for route in plan.routes) < 3


def test_a_zone_forms_round_its_locked_streets(router):
    kept = np.zeros(len(router.network), dtype=int)
    kept[[0, 1]], kept[-1] = 20_000_000, 1
    plan = plan_zones(router, zone_count=3, kept=kept, search=QUICK)
    assert [route.zone for route in plan.routes] == [1, 2, 20_000_000]
    assert (plan.zoning == kept)[kept > 0].all()
    assert all(router.network.pieces(route.collected).max() == 0 for route in plan.routes)
    assert len(plan_zones(router, kept=kept, search=QUICK).routes) == 2


def test_the_same_seed_gives_the_same_plan(router):
    first, second = (plan_zones(router, zone_count=3, search=QUICK) for _ in range(2))
    assert first.zoning.tolist() == second.zoning.tolist()


def test_the_fewest_trucks_and_why_one_fewer_cannot_do(router):
    fleet = size_fleet(router, Shift(hours=2, margin_min=20), QUICK)
    assert (fleet.zone_count, fleet.lower_bound) == (4, 4)
    assert [(r.zone_count, r.fits, r.impossible) for r in fleet.rows] == [
        (3, False, True),
        (4, True, False),
        (5, True, False),
    ]
    assert all(row.bound_min <= row.mean_min <= row.longest_min for row in fleet.rows)
    assert "With 3, no zoning can do" in fleet.verdict


def test_whole_streets_can_call_for_more_trucks_than_the_bound():
    """Three spokes of 12 minutes each: two trucks have the time, but cannot share one."""
    town = Town("A" + "-" * 39 + "B" + "-" * 39 + "C\n" + (" " * 40 + "|\n") * 19 + " " * 40 + "D")
    fleet = size_fleet(Router(town.network), Shift(hours=20 / 60), QUICK)
    assert (fleet.zone_count, fleet.lower_bound) == (3, 2)
    assert "none is ruled out" in fleet.verdict


def test_without_a_count_the_plan_fits_the_shift(router):
    assert len(plan_zones(router, shift=Shift(hours=3), search=QUICK).routes) == 2
    assert len(plan_zones(router, search=QUICK).routes) == 1


def test_a_shift_too_short_for_one_street_is_refused():
    router = Router(Town("D" + "." * 99 + "A---B").network, rules=Rules(depots=(lonlat(0, 0),)))
    with pytest.raises(InputError, match=r"street 2 alone takes 11\.2 minutes"):
        size_fleet(router, Shift(hours=0.1), QUICK)
