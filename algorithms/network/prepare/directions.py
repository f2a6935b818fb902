"""Reading the codes that a layer uses for one-way streets."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...progress import SILENT, Progress
from ...text import tr

FORWARD, BACKWARD, BOTH = 1, -1, 0

_CODES = {
    FORWARD: "1 yes y true si ft fromto forward forwards positive positivo creciente",
    BACKWARD: "-1 tf tofrom backward backwards reverse negative negativo decreciente",
    BOTH: "0 no n false b both bothways bothdirections twoway bidirectional doble doblesentido "
    "doblemano ambos ambossentidos",
}
_USUAL = {code: oneway for oneway, codes in _CODES.items() for code in codes.split()}
_MAX_NAMED = 10


@dataclass(frozen=True)
class DirectionValues:
    """What the user says that values mean. Each may list several, with commas between."""

    forward: str = ""
    backward: str = ""
    both: str = ""


def read_directions(
    values: Sequence[object], field: str, given: DirectionValues, progress: Progress = SILENT
) -> list[int]:
    """Return the ``oneway`` that each value stands for, and log the reading. None is two-way."""
    texts = [_visible(value) for value in values]
    counts = Counter(texts)
    code = {text: plain_code(text) for text in counts}
    meaning = _meanings(set(code.values()), _stated(given))
    unknown = {text: count for text, count in counts.items() if code[text] not in meaning}
    if unknown:
        raise InputError(
            tr(
                "The direction field “{field}” holds values whose meaning is not certain: "
                "{values}. Enter each as the value for forward, backward or both directions "
                "(several may be separated by commas), or leave those lines out with the "
                "expression for what may be driven."
            ).format(field=field, values=_listed(unknown))
        )
    forward, backward, both = (
        _listed({text: n for text, n in counts.items() if meaning[code[text]] == oneway})
        for oneway in (FORWARD, BACKWARD, BOTH)
    )
    progress.info(
        tr(
            "Directions read from “{field}”. One-way as drawn: {forward}. "
            "One-way against the drawing: {backward}. Two-way: {both}."
        ).format(field=field, forward=forward, backward=backward, both=both)
    )
    return [meaning[code[text]] for text in texts]


def plain_code(text: str) -> str:
    """Return a value without its case, accents, spaces and way of writing a number."""
    text = unicodedata.normalize("NFKD", text.casefold()).replace("−", "-").replace("–", "-")
    text = "".join(c for c in text if c.isprintable() and c != " " and not unicodedata.combining(c))
    if re.fullmatch(r"[+-]?\d+([.,]\d*)?(e[+-]?\d+)?", text):
        return f"{float(text.replace(',', '.')) + 0.0:.15g}"  # adding 0.0 turns -0 into 0
    return "" if text in ("null", "<null>", "nan") else re.sub(r"(?<=[a-z])[-_](?=[a-z])", "", text)


def _visible(value: object) -> str:
    """Return a value as text. One that is all control characters must not pass for a blank."""
    text = "" if value is None else str(value).strip()
    return text if text.isprintable() or plain_code(text) else repr(text)[1:-1]


def _stated(given: DirectionValues) -> dict[str, int]:
    stated: dict[str, int] = {}
    for oneway, entry in ((FORWARD, given.forward), (BACKWARD, given.backward), (BOTH, given.both)):
        for text in (entry, *re.split("[,;]", entry)):
            if plain_code(text) and stated.setdefault(plain_code(text), oneway) != oneway:
                raise InputError(
                    tr("The value “{value}” is given for two directions. Keep it in one.").format(
                        value=text.strip()
                    )
                )
    return stated


def _meanings(present: set[str], stated: dict[str, int]) -> dict[str, int]:
    """Return what each code means, leaving out those that could mean two things in this field."""
    # Where the user has given -1 as "forward", 1 cannot be trusted to mean it too.
    redefined = {oneway for code, oneway in stated.items() if _USUAL.get(code, oneway) != oneway}
    usual = {code: oneway for code, oneway in _USUAL.items() if oneway not in redefined}
    if "y" not in present or present & {"ft", "tf"}:
        usual.pop("n", None)  # beside FT and TF it means closed; it can also be north, or negative
    if "f" in present and "t" not in present:
        usual.pop("b", None)  # F and B may be forward and backward
    return {"": BOTH, **usual, **stated}


def _listed(counts: dict[str, int]) -> str:
    """Return the commonest values, each with its count."""
    named = [
        f"“{text}” ({count})" if text else f"NULL ({count})"
        for text, count in Counter(counts).most_common(_MAX_NAMED)
    ]
    return ", ".join(named + ["…"] * (len(counts) > _MAX_NAMED)) or tr("none")
