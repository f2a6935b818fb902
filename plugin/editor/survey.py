"""All that is slow to work out from a streets layer and does not depend on its zones."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qgis.core import QgsProject, QgsVectorLayer, QgsVectorLayerFeatureSource

from ...algorithms.progress import Progress
from ...algorithms.routing.router import Router
from ...algorithms.zoning.estimate import Estimator
from ..layers import fields as f
from ..layers.read_streets import read_streets, require_within_limit
from ..layers.streets import Streets
from ..layers.table import Table, read_features
from ..layers.text_files import refuse_nul_bytes
from .background import Work
from .finder import Finder
from .options import Options


@dataclass(frozen=True, eq=False)
class Survey:
    streets: Streets  # as they were when it was taken
    options: Options
    router: Router
    estimator: Estimator
    finder: Finder
    streets_of: dict[int, list[int]]  # by feature id

    @cached_property
    def live_fields(self) -> dict[int, f.Field]:
        """The fields whose edits show at once, by their place in the layer."""
        fields = self.streets.source.fields
        return {live.index_in(fields): live for live in (f.ZONE, f.ZONE_NAME, f.LOCKED, f.REQUIRED)}

    def routes_like(self, other: Survey) -> bool:
        """Tell whether both give the same routes, as they do after a street is renamed."""

        def arrays(router: Router) -> list[np.ndarray]:
            network = router.network
            return [
                *(network.street_id, network.oneway, network.sides, network.length_m),
                *(network.midpoint_xy, network.outward_rad, network.tail, network.head),
                *(router.collectable, router.collect_min, router.pass_min, router.load_kg),
            ]

        a, b = self.options, other.options
        return (a.rules, a.restrictions, a.search) == (b.rules, b.restrictions, b.search) and all(
            map(np.array_equal, arrays(self.router), arrays(other.router))
        )


def surveying(layer: QgsVectorLayer, options: Options) -> Work:
    """Freeze the layer with its unsaved edits, and return the work that surveys it."""
    require_within_limit(layer.featureCount(), layer.name())
    refuse_nul_bytes(layer)
    source = QgsVectorLayerFeatureSource(layer)
    transforms = QgsProject.instance().transformContext()
    empty = Table(layer.fields(), layer.wkbType(), layer.crs(), [], layer.name(), None, transforms)

    def survey(progress: Progress) -> Survey:
        features = read_features(source, progress)
        streets = read_streets(replace(empty, features=features), options.values, progress)
        progress.update(0.5)
        router = Router(streets.network, options.restrictions, options.rules, progress)
        streets_of = defaultdict(list)
        for street, feature_id in enumerate(streets.feature_id.tolist()):
            streets_of[feature_id].append(street)
        finder = Finder(streets.network)
        return Survey(streets, options, router, Estimator(router), finder, dict(streets_of))

    return survey
