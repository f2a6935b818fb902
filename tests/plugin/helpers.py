"""Layers from drawn towns, and running an algorithm by its id."""

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from tests.towns import lonlat
from wastezones.plugin.compat import plain
from wastezones.plugin.layers.geometry import point
from wastezones.plugin.layers.restrictions import restrictions_table
from wastezones.plugin.layers.streets import Streets
from wastezones.plugin.layers.table import POINT, POLYGONS, Table


class Log(QgsProcessingFeedback):
    """Keeps what an algorithm says."""

    def __init__(self):
        super().__init__()
        self.infos, self.warnings = [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatal=False):
        self.warnings.append(text)

    @property
    def text(self):
        return "\n".join(self.infos + self.warnings)


def run(algorithm, log=None, **parameters):
    """Run an algorithm of the plugin. Outputs are temporary unless given; None skips one."""
    import processing
    from qgis.core import QgsApplication

    name = algorithm if ":" in algorithm else f"wastezones:{algorithm}"
    definition = QgsApplication.processingRegistry().algorithmById(name)
    outputs = {d.name(): "TEMPORARY_OUTPUT" for d in definition.destinationParameterDefinitions()}
    return processing.run(name, {**outputs, **parameters}, feedback=log or Log())


def rows(layer):
    """Return the attributes of a layer, or of a file, with NULL as None."""
    layer = QgsVectorLayer(str(layer)) if not isinstance(layer, QgsVectorLayer) else layer
    names = layer.fields().names()
    return [dict(zip(names, map(plain, f.attributes()))) for f in layer.getFeatures()]


def streets_layer(streets, zoning=None, crs=None):
    """Return a temporary streets layer from a list of Street, such as ``Town(...).streets``."""
    made = Streets.new(streets)
    if zoning is not None:
        made = made.with_zoning(zoning)
    return _in_crs(made.table().to_layer("streets"), crs)


def restrictions_layer(restrictions):
    return restrictions_table(restrictions).to_layer("restrictions")


def points_layer(*places, crs=None):
    """Return a layer of points given in longitude and latitude."""
    return _in_crs(Table.of([], [(point(p), []) for p in places], POINT).to_layer("points"), crs)


def box_layer(west, south, east, north, crs=None):
    """Return a layer with one rectangle, given in the metres of the drawn towns."""
    from qgis.core import QgsGeometry, QgsRectangle

    box = QgsGeometry.fromRect(QgsRectangle(*lonlat(west, south), *lonlat(east, north)))
    box.convertToMultiType()
    return _in_crs(Table.of([], [(box, [])], POLYGONS).to_layer("area"), crs)


def _in_crs(layer, crs):
    if crs is None:
        return layer
    target = QgsCoordinateReferenceSystem(crs)
    return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=target)["OUTPUT"]
