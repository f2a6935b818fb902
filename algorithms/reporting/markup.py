"""HTML, SVG and XML, built so that text is escaped unless it is known to be markup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape

from ..text import tr

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_VOID = {"meta", "br"}
# Nothing is fetched and no script runs, whatever the page holds.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_CSS = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2329; background: #fff;
  max-width: 56em; margin: 2em auto; padding: 0 1em;
  print-color-adjust: exact; -webkit-print-color-adjust: exact; }
h1 { font-size: 1.8em; margin: 0 0 .3em; }
h2 { font-size: 1.2em; margin: 1.6em 0 .5em; break-after: avoid; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .5em; border-bottom: 1px solid #d5d9dd; text-align: right; }
th { border-bottom-color: #1d2329; vertical-align: bottom; font-size: .9em; }
th.words, td.words { text-align: left; overflow-wrap: break-word; }
tr, figure, svg { break-inside: avoid; }
figure { margin: 1em 0; }
figure > svg { display: block; width: 100%; height: auto; }
figcaption, .note { color: #4d565f; font-size: .85em; }
@page { margin: 15mm; }
@media print { body { font-size: 10pt; margin: 0; padding: 0; max-width: none; } }
"""


class Markup(str):
    """Text that is markup already. Joining or formatting it gives plain text again."""


def join(parts: Iterable[object]) -> Markup:
    """Return the parts in a row, each escaped unless it is ``Markup``."""
    return Markup("".join(p if isinstance(p, Markup) else _escape(p) for p in parts))


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """Return an element. ``class_`` is written ``class``, and ``font_size`` ``font-size``."""
    start = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{start}>" if name in _VOID else f"<{start}>{join(children)}</{name}>")


def table(headers: Sequence[object], rows: Iterable[Sequence[object]], words: int = 1) -> Markup:
    """Return a table whose first ``words`` columns are aligned as text, and the rest as figures."""

    def row(cell: str, values: Sequence[object]) -> Markup:
        cells = (tag(cell, v, class_="words" if i < words else None) for i, v in enumerate(values))
        return tag("tr", *cells)

    head = tag("thead", row("th", headers))
    return tag("table", head, tag("tbody", *(row("td", values) for values in rows)))


def page(title: str, *body: object, css: str = "") -> Markup:
    """Return a self-contained page that prints well, headed by its title."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(_CSS + css)),
    )
    # The translation of "en" is the code of the catalogue's language.
    html = tag("html", head, tag("body", tag("h1", title), *body), lang=tr("en"))
    return Markup(f"<!DOCTYPE html>\n{html}\n")


def _escape(value: object) -> str:
    return escape(_NOT_IN_XML.sub("", str(value)))
