"""OpenStreetMap's tags, as QuickOSM and GDAL put them in a layer's fields."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from ..osm.tags import Tags

_OTHER_TAGS = "other_tags"
_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_PAIR = re.compile(_QUOTED + r"\s*(?:=>|:)\s*" + _QUOTED)  # GDAL writes either hstore or JSON
# A shapefile cuts names to ten letters, and some exports write _ for a colon.
_FULL_KEYS = {
    "motor_vehi": "motor_vehicle",
    "oneway_hgv": "oneway:hgv",
    "oneway_motor_vehicle": "oneway:motor_vehicle",
}


def holds_osm_tags(field_names: Collection[str]) -> bool:
    names = {name.lower() for name in field_names}
    return "highway" in names and not names.isdisjoint({"osm_id", "full_id", "@id", _OTHER_TAGS})


def tags_of(row: Mapping[str, object]) -> Tags:
    """Return a feature's tags, given its values by field name, with None for NULL."""
    tags = {
        _FULL_KEYS.get(name.lower(), name.lower()): str(value)
        for name, value in row.items()
        if value is not None and value != ""
    }
    packed = _PAIR.findall(tags.pop(_OTHER_TAGS, ""))
    return {**{key: re.sub(r"\\(.)", r"\1", value) for key, value in packed}, **tags}


def level_of(tags: Tags) -> str:
    """Return a way's layer, which a bridge or tunnel need not state."""
    implied = (tags.get("bridge", "no") != "no") - (tags.get("tunnel", "no") != "no")
    return tags.get("layer", str(implied))
