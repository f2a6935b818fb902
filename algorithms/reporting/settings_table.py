"""The recorded settings of a plan, in words."""

from __future__ import annotations

from ..text import tr
from .figures import trimmed
from .record import read_settings


def setting_rows(record: str) -> list[tuple[str, str]]:
    """Return a label and a value for each setting, leaving out options that were off."""
    values = read_settings(record)
    if not values:
        return []

    def figure(name: str) -> str:
        return trimmed(values[name], 3)

    def choice(name: str, *words: str) -> str:
        return dict(enumerate(words)).get(int(values[name]), figure(name))

    optional = {
        "own_times": tr("Streets with their own speed or extra time"),
        "across_delay_s": tr("Delay for a turn across traffic (s)"),
        "with_delay_s": tr("Delay for a turn with traffic (s)"),
        "u_turn_delay_s": tr("Delay for a U-turn (s)"),
        "depots": tr("Depots"),
        "tips": tr("Tips"),
        "starts": tr("Start points"),
        "kg_per_km": tr("Load (kg per km)"),
        "own_loads": tr("Streets with their own load"),
        "capacity_kg": tr("Truck capacity (kg)"),
        "unload_min": tr("Time to unload (min)"),
    }
    rows = [
        (tr("Collecting speed (km/h)"), figure("collect_kmh")),
        (tr("Passing speed (km/h)"), figure("pass_kmh")),
        (tr("U-turns"), choice("u_turns", tr("Only where there is no other way"), tr("Anywhere"))),
        (tr("Driving side"), choice("driving_side", tr("Right"), tr("Left"))),
        (tr("Routes return to their start"), choice("return_to_start", tr("No"), tr("Yes"))),
        *((label, figure(name)) for name, label in optional.items() if values[name]),
    ]
    if values["day_factor"] != 1:
        rows.append((tr("Day factor"), figure("day_factor")))
    if values["straight"]:
        rows.append((tr("An area is swept in straight lines"), tr("Yes")))
    if values["balanced"]:
        rows.append((tr("Balanced by"), choice("measure", tr("Time"), tr("Length"), tr("Load"))))
    if values["few_changes"]:
        rows.append((tr("As few changes as possible"), tr("Yes")))
    if values["formulation"]:
        rows.append((tr("Routing model"), tr("The paper's, without cuts")))
    return [
        *rows,
        (tr("Effort"), choice("effort", tr("Quick"), tr("Normal"), tr("Prove optimal"))),
        (tr("Time limit for a route (s)"), figure("time_limit_s")),
        (tr("Seed"), str(int(values["seed"]))),
    ]
