"""What each street asks of a truck, and what driving costs it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..network.arcs import STRAIGHT_RAD
from ..network.graph import TurnGraph
from ..network.streets import Network
from ..settings import DrivingSide, Rules
from ..text import tr


class Work:
    """Minutes and kilograms by street. Collecting counts both kerbs where a street has two."""

    def __init__(self, network: Network, rules: Rules) -> None:
        self.network, self.rules = network, rules
        km = network.length_m / 1000
        collect_kmh = self._own("collect_kmh", rules.collect_kmh)
        pass_kmh = self._own("pass_kmh", rules.pass_kmh)
        extra_min = self._own("extra_min", 0.0)
        self.load_kg: Floats = rules.day_factor * self._own("load_kg", rules.kg_per_km * km)
        self._refuse(
            (collect_kmh <= 0) | (pass_kmh <= 0),
            tr("Street {street} has a speed of 0 or less. Correct it, or leave it empty."),
        )
        self._refuse(
            (extra_min < 0) | (self.load_kg < 0),
            tr("Street {street} has negative minutes or a negative load. Correct the value."),
        )
        self._refuse(
            ~np.isin(network.sides, (1, 2)),
            tr("Street {street} has a value of sides other than 1 or 2. Correct the value."),
        )
        self.collect_min: Floats = 60 * network.sides * km / collect_kmh + extra_min
        self.pass_min: Floats = 60 * km / pass_kmh
        self.metres_per_min = 1000 * rules.pass_kmh / 60  # costs are metres at the usual speed
        delays = rules.across_delay_s, rules.with_delay_s, rules.u_turn_delay_s
        self.cost_is_length = not any(delays) and bool((pass_kmh == rules.pass_kmh).all())

    def check_loads(self, streets: Bools) -> None:
        """Refuse a street that alone would overfill the truck."""
        if self.rules.capacity_kg:
            self._refuse(
                streets & (self.load_kg / self.network.sides > self.rules.capacity_kg),
                tr(
                    "Street {street} holds more waste than a truck carries. Split the street, "
                    "correct its load, or raise the capacity."
                ),
            )

    def priced(self, graph: TurnGraph) -> TurnGraph:
        """Return the graph with the time of passing and turning as its costs."""
        delay_min = self.delay_min(graph.arc[graph.source], graph.arc[graph.target], graph.bend_rad)
        return replace(
            graph,
            cost=self.pass_min[graph.arc // 2] * self.metres_per_min,
            turn_cost=delay_min * self.metres_per_min,
        )

    def delay_min(self, before: Ints, after: Ints, bend_rad: Floats) -> Floats:
        """Return the delay of each turn between arcs. A bend with no side street has none."""
        network, rules = self.network, self.rules
        junction = np.where(before % 2, network.tail[before // 2], network.head[before // 2])
        turning = (np.abs(bend_rad) > STRAIGHT_RAD) & (network.degree[junction] > 2)
        across = (bend_rad > 0) == (rules.driving_side == DrivingSide.RIGHT)
        seconds = turning * np.where(across, rules.across_delay_s, rules.with_delay_s)
        return np.where(after == before ^ 1, rules.u_turn_delay_s, seconds) / 60

    def duties(self, arc: Ints) -> Ints:
        """Number these arcs alike where collecting one does for the other."""
        return np.where(self._each_way(arc // 2), arc, arc & ~1)

    def tasks(self, arc: Ints, own: Bools) -> tuple[Ints, Ints]:
        """Return a task for each arc that is ``own``, else -1, and how often each is collected."""
        duties, number = np.unique(self.duties(arc[own]), return_inverse=True)
        task = np.full(len(arc), -1)
        task[own] = number
        return task, np.where(self._each_way(duties // 2), 1, self.network.sides[duties // 2])

    def _each_way(self, street: Ints) -> Bools:
        return (self.network.sides[street] == 2) & (self.network.oneway[street] == 0)

    def _own(self, field: str, default: Floats | float) -> Floats:
        values = np.array(self.network.columns[field], dtype=float)
        return np.where(np.isfinite(values), values, default)

    def _refuse(self, faulty: Bools, message: str) -> None:
        if faulty.any():
            first = int(faulty.argmax())
            name = f"{self.network.street_id[first]} ({self.network.name[first]})"
            others = tr("Streets with this fault: {count}.").format(count=int(faulty.sum()))
            raise InputError(f"{message.format(street=name.removesuffix(' ()'))} {others}")
