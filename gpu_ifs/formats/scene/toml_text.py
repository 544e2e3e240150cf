"""From TOML's text to its values, within bounds, and with a line for each fault."""

import re
import tomllib
from typing import Any

from gpu_ifs.errors import InputError, check_count, located, shortened
from gpu_ifs.model.limits import check_map_count
from gpu_ifs.model.numbers import MAX_DIGITS

MAX_DEPTH = 32
MAX_VALUES = 2_000_000  # The largest flame's xaos has half as many.

# What a word processor or a web page makes of spaces, minus signs and quotes.
_PASTED = str.maketrans("\u00a0\u202f\u2212\u201c\u201d", '  -""')
_STRING_OR_COMMENT = re.compile(
    r"""\"{3}(?:[^"\\]++|\\.|"(?!""))*+"{0,5}
      | '{3}(?:[^']++|'(?!''))*+'{0,5}
      | "(?:[^"\\\n]++|\\[^\n])*+"?
      | '[^'\n]*+'?
      | \#[^\n]*+""",
    re.DOTALL | re.VERBOSE,
)
_DOTTED_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{MAX_DEPTH}}}")
_LONG_WORD = re.compile(rf"(?<!\w)\w{{{MAX_DIGITS + 1}}}")
_MAP_HEADING = re.compile(r"\[\[ *+map *+\]\]")
_LONG_INTEGER = re.compile(r"(?<![\w.])(\d{4000,}+)(?![\w.])")


def parse(text: str, path: str) -> dict[str, Any]:
    _check_bounds(text, path)
    try:
        # Floats stay text, so that they are read exactly.
        return tomllib.loads(
            _with_long_integers_as_floats(text), parse_float=lambda digits: digits.replace("_", "")
        )
    except ValueError as error:
        if (plain := text.translate(_PASTED)) != text:
            return parse(plain, path)
        cause, _, place = str(error).rpartition(" (at ")
        lines = text.rstrip("\n").split("\n")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(lines)
        content = lines[min(line, len(lines)) - 1]
        hint = ""
        if re.search(r"[=\[,]\s*(-?[\d.]+\s*/|-?\.\d)", content):
            hint = '; put a number such as "1/3" or ".5" in quotes'
        cause = shortened(cause or place, 100)
        raise InputError(f"{path}, line {line}: not valid TOML: {cause}{hint}") from None


def _with_long_integers_as_floats(text: str) -> str:
    """Python reads no more than 4,300 digits as an int."""
    if not _LONG_INTEGER.search(text):
        return text
    either = re.compile(
        f"{_STRING_OR_COMMENT.pattern}|{_LONG_INTEGER.pattern}", _STRING_OR_COMMENT.flags
    )
    return either.sub(lambda found: found[0] + ".0" * bool(found[1]), text)


def _check_bounds(text: str, path: str) -> None:
    """tomllib is slow, recurses into brackets, and is quadratic in the parts of a dotted key."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)

    def fault(at: int, message: str) -> InputError:
        line = bare.count("\n", 0, at) + 1
        return InputError(f"{path}, line {line}: {message}")

    with located(path):
        check_map_count(len(_MAP_HEADING.findall(bare)))
        check_count(
            max(sum(map(bare.count, marks)) for marks in ("=,[{", "]}")), MAX_VALUES, "values"
        )
    if found := _LONG_WORD.search(bare):
        raise fault(found.start(), f"a number has more than {MAX_DIGITS:,} digits")
    if found := _DOTTED_KEY.search(bare):
        raise fault(found.start(), f"the keys nest too deeply, past the limit of {MAX_DEPTH}")
    depth = 0
    for found in re.finditer(r"[\[\]{}]", bare):
        depth = depth + 1 if found[0] in "[{" else max(depth - 1, 0)
        if depth > MAX_DEPTH:
            raise fault(
                found.start(), f"the brackets nest too deeply, past the limit of {MAX_DEPTH}"
            )
