"""A run never touches its input, and leaves whole results or none."""

from types import SimpleNamespace

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from tests.plugin.helpers import Log, drawn_layer, rows, run, saved, streets_layer
from tests.towns import grid
from wastezones.algorithms import progress
from wastezones.algorithms.errors import Cancelled
from wastezones.plugin.layers.table import Table, read_features

STREETS = grid(2, 2)


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def layer_names(path):
    layer = QgsVectorLayer(str(path))
    provider = layer.dataProvider()
    return {entry.split(provider.sublayerSeparator())[1] for entry in provider.subLayers()}


@pytest.fixture
def town(tmp_path):
    saved(streets_layer(STREETS), tmp_path / "town.gpkg")
    return tmp_path / "town.gpkg"


@pytest.mark.parametrize(
    "destination",
    [
        str,
        lambda p: str(p.with_suffix("")),
        lambda p: table(p, "Town"),
        lambda p: f"{p.parent}/./{p.name}",
    ],
)
@pytest.mark.parametrize("source", [str, lambda p: QgsVectorLayer(f"{p}|layername=town")])
def test_the_input_is_never_overwritten(town, source, destination):
    before = rows(town)
    with pytest.raises(QgsProcessingException, match="would overwrite “Streets”"):
        run("checkstreets", INPUT=source(town), OUTPUT=destination(town))
    assert rows(town) == before


def test_two_outputs_cannot_share_a_file(town, tmp_path):
    both = str(tmp_path / "both.gpkg")
    with pytest.raises(QgsProcessingException, match="“Problems” would overwrite"):
        run("checkstreets", INPUT=str(town), OUTPUT=both, PROBLEMS=both)


def test_outputs_can_be_new_layers_of_the_inputs_geopackage(town):
    run(
        "checkstreets",
        INPUT=f"{town}|layername=town",
        OUTPUT=table(town, "a"),
        PROBLEMS=table(town, "b"),
    )
    assert layer_names(town) == {"town", "a", "b"}
    assert rows(f"{town}|layername=a") == rows(f"{town}|layername=town")


def test_a_missing_folder_is_made_and_an_impossible_one_is_named(town, tmp_path):
    run("checkstreets", INPUT=str(town), OUTPUT=str(tmp_path / "new" / "out.shp"))
    assert len(rows(tmp_path / "new" / "out.shp")) == len(STREETS)
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        run("checkstreets", INPUT=str(town), OUTPUT=str(town / "out.shp"))


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp", "out.geojson", None])
def test_a_failure_removes_the_outputs_before_it(town, tmp_path, name):
    (tmp_path / "folder.gpkg").mkdir()
    first = str(tmp_path / name) if name else table(town, "out")
    with pytest.raises(QgsProcessingException, match="“Problems” cannot be written"):
        run(
            "checkstreets",
            INPUT=f"{town}|layername=town",
            OUTPUT=first,
            PROBLEMS=str(tmp_path / "folder.gpkg"),
        )
    assert list(tmp_path.glob("out*")) == []
    assert layer_names(town) == {"town"}


def test_cancelling_while_writing_leaves_nothing(town, tmp_path, monkeypatch):
    log, path = Log(), tmp_path / "out.gpkg"
    monkeypatch.setattr(progress, "_ITEMS_PER_CHECK", 5)
    answers = iter([False, True])  # five features are written
    log.isCanceled = lambda: path.exists() and next(answers)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("checkstreets", log, INPUT=str(town), OUTPUT=str(path))
    assert list(tmp_path.glob("out*")) == []


def test_a_cancelled_reading_gives_its_connection_to_the_file_back(town):
    layer = QgsVectorLayer(str(town))
    features = layer.getFeatures()
    source = SimpleNamespace(getFeatures=lambda: features)
    with pytest.raises(Cancelled):
        read_features(source, progress.Progress(is_cancelled=lambda: True))
    assert features.isClosed()


def test_features_lost_in_silence_fail_the_run(town, tmp_path, monkeypatch):
    monkeypatch.setattr(Table, "in_passing", lambda table: table.features[:2])
    with pytest.raises(QgsProcessingException, match="only 2 of 12 features"):
        run("checkstreets", INPUT=str(town), OUTPUT=str(tmp_path / "out.gpkg"))
    assert list(tmp_path.glob("out*")) == []


def test_geometry_that_qgis_calls_invalid_does_not_stop_a_run():
    layer = drawn_layer(("LineString (0 0, 9 0)", {}), ("LineString (5 5, 5 5)", {}), (None, {}))
    assert len(rows(run("checkstreets", INPUT=layer)["OUTPUT"])) == 1


@pytest.mark.parametrize("fids", [(4, 9), (4, 4), ("a", "b"), (None, 1)])
def test_a_field_named_fid_loses_nothing_in_a_geopackage(tmp_path, fids):
    lines = ("LineString (0 0, 9 0)", "LineString (9 0, 9 9)")
    layer = drawn_layer(*((wkt, {"fid": fid}) for wkt, fid in zip(lines, fids)))
    found = rows(run("checkstreets", INPUT=layer, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"])
    assert tuple(row.get("fid_1", row["fid"]) for row in found) == fids
