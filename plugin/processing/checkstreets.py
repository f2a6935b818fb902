"""Finds the streets that no truck can collect."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms.text import tr
from . import parameters
from .base import Algorithm, Group

if TYPE_CHECKING:
    from .job import Job


class CheckStreets(Algorithm):
    ID = "checkstreets"
    GROUP = Group.STREETS

    def displayName(self) -> str:
        return tr("Check streets")

    def shortHelpString(self) -> str:
        return tr(
            "Finds every street that a truck cannot both reach and leave, given the one-way "
            "streets and the turn restrictions. Each stays in the layer with its cause in the "
            "field “problem”, and is listed under Problems with the likely mend. Check again "
            "after a mend to clear the mark.\n"
            "It also tidies up after edits by hand: it measures lengths again, numbers new "
            "streets, and splits a street where another was drawn to its side."
        )

    def parameters(self) -> list[Any]:
        return [
            parameters.streets(),
            parameters.restrictions(),
            parameters.streets_output(tr("Checked streets")),
            parameters.problems_output(),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...algorithms.network.feasibility import find_problems
        from ..layers.results import problems_table

        streets = job.streets()
        problems = find_problems(streets.network, job.restrictions(), job.progress)
        job.warn_of_problems(streets, problems)
        if not problems:
            job.progress.info(tr("A truck can reach and leave every street."))
        return {
            "OUTPUT": streets.with_problems(problems).table(job.progress),
            "PROBLEMS": problems_table(streets, problems),
        }
