import pytest
from qgis.core import QgsGeometry, QgsProcessingException, QgsRectangle

from tests.data import data_path
from tests.plugin.helpers import Log, points_layer, rows, run, streets_layer
from tests.towns import Town, lonlat
from wastezones.plugin.layers.fields import Field
from wastezones.plugin.layers.table import POLYGONS, Table

TOWN = Town("A---B---C---D---E...F")  # A is at 0 m and F at 500 m


def districts(*strips, kind=str, crs="EPSG:4326"):
    """Return polygons across the road from (district, west, east)."""
    boxes = [
        (QgsGeometry.fromRect(QgsRectangle(*lonlat(west, -50), *lonlat(east, 50))), [district])
        for district, west, east in strips
    ]
    layer = Table.of([Field("district", kind)], boxes, POLYGONS).to_layer("districts")
    return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=crs)["OUTPUT"]


def assign(polygons, streets=None, field="district", **more):
    streets = streets or streets_layer(TOWN.streets)
    return run("assignstreets", INPUT=streets, POLYGONS=polygons, ZONE_FIELD=field, **more)


def column(result, name="zone"):
    return [row[name] for row in rows(result["OUTPUT"])]


def test_text_is_kept_as_the_name_of_a_zone_of_several_polygons_in_another_crs():
    result = assign(districts(("Sur", 0, 100), ("Ñ", 100, 300), ("Sur", 300, 500), crs="EPSG:3857"))
    assert column(result) == [1, 2, 2, 1, None]
    assert column(result, "zone_name") == ["Sur", "Ñ", "Ñ", "Sur", None]


def test_names_survive_outlining_and_assigning_again():
    named = assign(districts(("B", 0, 200), ("A", 200, 500)))["OUTPUT"]
    outlines = run("outlinezones", INPUT=named)["OUTPUT"]
    assert rows(assign(outlines, named, field=None)["OUTPUT"]) == rows(named)


@pytest.mark.parametrize("kind", [int, float, str])
def test_numbers_are_the_zones_numbers(kind):
    polygons = districts((kind(12), 0, 200), (kind(5), 200, 500), kind=kind)
    assert column(assign(polygons)) == [12, 12, 5, 5, None]


def test_without_a_field_each_polygon_is_a_zone():
    polygons = districts(("A", 200, 500), ("A", 0, 200))
    assert column(assign(polygons, field=None)) == [2, 2, 1, 1, None]


def test_gaps_overlaps_and_idle_polygons_are_counted():
    log = Log()
    polygons = districts(("A", 0, 200), ("B", 100, 190), ("C", 900, 950), (None, 200, 500))
    result = assign(polygons, log=log)
    assert column(result) == [1, 2, 1, 1, None]
    assert (result["GAP_COUNT"], result["OVERLAP_COUNT"]) == (2, 1)
    assert log.warnings == [
        "Polygons left out, as they have no zone or no area: 1.",
        "Streets outside every polygon, given to the nearest zone: 2.",
        "Streets inside several zones, given to the smallest: 1.",
        "These zones got no street: C.",
    ]
    assert column(assign(polygons, FILL_GAPS=False)) == [1, 2, None, None, None]


def test_a_locked_street_keeps_its_zone():
    streets, log = streets_layer(TOWN.streets, TOWN.zoning("", "AB BC")), Log()
    streets.dataProvider().changeAttributeValues({1: {streets.fields().indexOf("locked"): 1}})
    assert column(assign(districts(("1", 0, 500)), streets, log=log)) == [2, 1, 1, 1, None]
    assert log.warnings == ["Locked streets that stay in another zone: 1."]


@pytest.mark.parametrize(
    ("polygons", "field", "message"),
    [
        (lambda: districts(), "district", "no polygon with a zone"),
        (lambda: districts(("A", 0, 500)), "ward", "no field “ward”. Choose one of: district"),
        (lambda: districts(("A", 9000, 9500)), "district", "same town"),
        (lambda: points_layer(lonlat(0, 0)), None, "must be a layer of polygons"),
    ],
)
def test_bad_polygons_get_a_message(polygons, field, message):
    with pytest.raises(QgsProcessingException, match=message):
        assign(polygons(), field=field)


def test_cambridges_sweeping_districts():
    lines = str(data_path("layers/cambridge-ma-centerlines.geojson"))
    streets = run("preparestreets", INPUT=lines, DIRECTION_FIELD="Direction")["OUTPUT"]
    polygons = str(data_path("layers/cambridge-ma-sweeping-districts.geojson"))
    found = rows(assign(polygons, streets, "District")["OUTPUT"])
    collected = [row for row in found if row["required"] and not row["problem"]]
    assert {row["zone_name"] for row in collected} == {row["District"] for row in rows(polygons)}
