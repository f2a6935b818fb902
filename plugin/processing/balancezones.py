"""Moves streets between zones until the routes take equal time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms.settings import Balancing
from ...algorithms.text import tr
from . import kinds, parameters
from .base import Algorithm, Group
from .route_options import route_options

if TYPE_CHECKING:
    from .job import Job


class BalanceZones(Algorithm):
    ID = "balancezones"
    GROUP = Group.STAGES

    def displayName(self) -> str:
        return tr("Balance zones")

    def shortHelpString(self) -> str:
        return tr(
            "Takes any zones, whether grown, drawn by hand or in use today, and moves streets "
            "across their boundaries until the routes take the same time. It also cuts passing, "
            "and keeps zones whole and compact.\n"
            "A street whose field “locked” is 1 never moves, and the result is never worse than "
            "the input. Where the zones cannot be balanced, the log says which and why."
        )

    def parameters(self) -> list[Any]:
        return [
            parameters.streets(),
            parameters.restrictions(),
            kinds.flag(
                "FEW_CHANGES",
                tr("Change as few streets as possible"),
                tr("Each street that changes zone may mean new collection days for its residents."),
                Balancing.few_changes,
            ),
            *route_options(),
            *kinds.advanced(parameters.balance_by(), parameters.start_time()),
            parameters.streets_output(tr("Balanced streets")),
            parameters.zones_output(),
            parameters.routes_output(create=False),
            parameters.steps_output(create=False),
            *parameters.plan_figures(),
            kinds.figure("MOVED", tr("Streets that changed zone")),
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        from ...algorithms.zoning.balance import balance_zones
        from .plans import plan_outputs

        before = job.streets()
        router = job.router(before)
        progress = job.progress.part(0, 0.95)
        plan = balance_zones(
            router, before.zoning, before.locked, job.balancing(), job.search(), progress
        )
        after = before.with_problems(router.problems).with_zoning(plan.zoning)
        moved = int((router.collectable & (after.zoning != before.zoning)).sum())
        job.progress.info(tr("Streets that changed zone: {count}.").format(count=moved))
        return {**plan_outputs(job, after, router, plan.routes), "MOVED": moved}
