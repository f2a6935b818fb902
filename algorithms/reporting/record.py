"""The settings behind a plan, as one short text that the steps layer keeps for the report."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any

from ..network.streets import Network
from ..settings import Balancing, Rules, Search

_ITEM = re.compile(r"(\w+)=(\d+(?:\.\d+)?(?:e[+-]\d\d?)?);")


def record_settings(
    network: Network, rules: Rules, search: Search, balancing: Balancing | None = None
) -> str:
    """Return the settings as ``name=number;`` items, with lists of places as their count.

    Defaults are left out, except the speeds, so that the text fits in a shapefile's field.
    """
    times = zip(*(network.columns[field] for field in ("collect_kmh", "pass_kmh", "extra_min")))
    values = {
        **_numbers(rules, search, balancing or Balancing()),
        "balanced": float(balancing is not None),
        "own_times": sum(map(any, times)),
        "own_loads": sum(kg is not None for kg in network.columns["load_kg"]),
        "straight": rules.straight_area is not None,
    }
    defaults = _defaults()
    return "".join(
        f"{name}={value:.10g};"
        for name, value in values.items()
        if value != defaults[name] or name.endswith("_kmh")
    )


def read_settings(record: str) -> dict[str, float]:
    """Return every setting by name, or nothing if the text is not a record."""
    found = {name: float(value) for name, value in _ITEM.findall(record)}
    return {**_defaults(), **found} if found else {}


def _defaults() -> dict[str, float]:
    counts = dict.fromkeys(("balanced", "own_times", "own_loads", "straight"), 0.0)
    return {**_numbers(Rules(), Search(), Balancing()), **counts}


def _numbers(*groups: Any) -> dict[str, float]:
    values = {f.name: getattr(group, f.name) for group in groups for f in fields(group)}
    return {
        name: float(len(value) if isinstance(value, tuple) else value)
        for name, value in values.items()
        if isinstance(value, (tuple, int, float))
    }
