"""The names that people give a map's numbers, in a table's header or in a list of assignments."""

import re
from collections.abc import Sequence
from functools import lru_cache

from gpu_ifs.formats.notation.parser import canonical
from gpu_ifs.formats.notation.spelling import plain

COEFFICIENTS = ("a", "b", "c", "d", "e", "f")
ROTATION_FORM = ("r", "s", "theta", "phi", "e", "f")
ANGLES = ("theta", "phi", "psi")
TOTALS = "running total"

_MAX_LENGTH = 200
# Each standard name, and its other spellings.
_SPELLINGS = {
    "a": "a11 m11",
    "b": "a12 m12",
    "c": "a21 m21",
    "d": "a22 m22",
    "e": "b1 tx",
    "f": "b2 ty",
    "p": "pr weight weights chance freq frequency",
    "r": "scale",
    "s": "",
    "theta": "angle rotation",
    "phi": "psi",
    TOTALS: "",
}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in (name, *words.split())}
# These are the offsets only where no column is called e or f. So is any pair that differs only in
# an x and a y, such as dx and dy.
_OFFSETS = "h k, u v, g h, m n, t1 t2, e1 e2, c1 c2, d1 d2, v1 v2, a13 a23, m13 m23"
_TOTALS = re.compile(
    r"cum(?:ul|\b|_|p)|accum|running|\bcdf\b|threshold|^(?:sum|[\u03c3\u2211]) ?\(?p"
)


@lru_cache(maxsize=1024)
def key_of(heading: str) -> str:
    """Return a heading as a formula spells it, in lower case and with no unit: "A_i (m)" is "a"."""
    text = heading[:_MAX_LENGTH]
    text = (text if text.isascii() and text.isalnum() else plain(text)).casefold().strip(' "*:=')
    if _TOTALS.search(text):
        return TOTALS
    text = re.sub(r"^prob.*|^p\W*%.*", "p", canonical(text))
    text = re.sub(r"^[a-z]{3,}_(?=[a-fp]$)|\s*+[(\[].*|[_{}]", "", text).strip()
    return text[:-1] if text.endswith("i") and text not in _NAMES and text[:-1] in _NAMES else text


def is_probability(name: str) -> bool:
    """Return whether the name is a probability's, such as p, p1 or weight."""
    return _NAMES.get(key_of(name.rstrip("0123456789"))) in ("p", TOTALS)


def standard_names(headings: Sequence[str]) -> list[str]:
    """Return each heading's standard name, or ""."""
    keys = list(map(key_of, headings))
    if "a00" in keys or "m00" in keys:  # These count from 0.
        keys = [
            key.translate(str.maketrans("012", "123"))
            if key[1:2] in ("0", "1") and key[:1] in "am"
            else key
            for key in keys
        ]
    names = [_NAMES.get(key, "") for key in keys]
    if "e" not in names and "f" not in names and len(set(names) - {""}) >= 2:
        pairs = [pair.split() for pair in _OFFSETS.split(", ")]
        pairs += [[key, key.replace("x", "y")] for key in keys if "x" in key]
        if found := next((pair for pair in pairs if set(pair) <= set(keys)), None):
            names[keys.index(found[0])], names[keys.index(found[1])] = "e", "f"
    return names
