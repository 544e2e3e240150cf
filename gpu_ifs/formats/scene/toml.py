"""Parses TOML within limits on its size, into tables that can give each fault its line."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from gpu_ifs.errors import InputError, check_count, located, quoted, shortened, suggestion
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_map_count
from gpu_ifs.model.numbers import MAX_DIGITS

MAX_DEPTH = 32
MAX_VALUES = 2_000_000  # The xaos of the largest flame has half as many values.

# Undoes what a word processor or a web page does to spaces, minus signs and quotes.
_TYPOGRAPHIC = str.maketrans("\u00a0\u202f\u2212\u201c\u201d", '  -""')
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
_PLAIN_XAOS = re.compile(r"(?m)^xaos = \[(\d[\d., ]{100,65536}+)(?<=\d)\]$")
_LONG_INTEGER = re.compile(r"(?<![\w.])(\d{4000,}+)(?![\w.])")


class Table:
    """A TOML table that knows where it and its keys stand in the file.

    `lines` holds the number and text of its lines. An inline table has none of its own, and shares
    its parent's. One that comes from no file has none at all.
    """

    def __init__(
        self,
        values: dict[str, Any],
        path: str,
        lines: list[tuple[int, str]],
        is_inline: bool = False,
    ) -> None:
        self.values, self.path, self.lines, self._is_inline = values, path, lines, is_inline

    @contextmanager
    def at(self, key: str | None = None) -> Iterator[Any]:
        """Yield the key's value or None, and put its line in front of any InputError.

        With no key, the line is the table's first.
        """
        try:
            yield self.values.get(key or "")
        except InputError as error:
            if not self.lines:
                raise
            pattern = re.compile(rf"""[\s\["']*+{re.escape((key or "")[:1000])}["']?\s*[=.\]]""")
            found = [line for line, text in self.lines if key and pattern.match(text)]
            line = (found or [self.lines[0][0]])[0]
            raise InputError(f"{self.path}, line {line}: {error}") from None

    def allow_only(self, known: Collection[str]) -> None:
        """Refuse any key that is not among those known."""
        for key in self.values:
            if key not in known:
                with self.at(key):
                    hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
                    raise InputError(f"unknown key {quoted(key)}{hint}")

    def children(self, key: str, many: bool) -> list["Table"]:
        """Return the tables under a key: `[[key]]` if `many`, or else at most one `[key]`."""
        with self.at(key) as value:
            tables = [] if value is None else value if many else [value]
            if not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
                raise InputError(f"write this as {f'[[{key}]]' if many else f'[{key}]'}")
        if not tables:
            return []
        heading = re.compile(rf"""\s*\[+\s*["']?{key}["']?\s*\]""")
        lines = [] if self._is_inline else self.lines
        starts = [place for place, (_, text) in enumerate(lines) if heading.match(text)]
        if len(starts) != len(tables):
            return [Table(table, self.path, self.lines, is_inline=True) for table in tables]
        ends = [*starts[1:], len(self.lines)]
        return [
            Table(table, self.path, self.lines[start:end])
            for table, start, end in zip(tables, starts, ends, strict=False)
        ]


def top_table(text: str, path: str) -> Table:
    """Parse a file's text, and return its root table."""
    return Table(_parse(text, path), path, list(enumerate(text.split("\n"), 1)))


def _parse(text: str, path: str) -> dict[str, Any]:
    """Parse the text. tomllib would take seconds over a large xaos, so plain ones go around it."""
    if '"""' in text or "'''" in text:  # Only a string of several lines could hide such a line.
        return _parse_whole(text, path)
    values = _parse_whole(_PLAIN_XAOS.sub(r'xaos = "\\u0000\1"', text, MAX_FLAME_MAPS), path)
    for table in maps if isinstance(maps := values.get("map"), list) else ():
        xaos = table.get("xaos") if isinstance(table, dict) else None
        if isinstance(xaos, str) and xaos.startswith("\0"):
            table["xaos"] = xaos[1:].split(",")
    return values


def _parse_whole(text: str, path: str) -> dict[str, Any]:
    _check_limits(text, path)
    try:
        # Floats stay text, so that they are read exactly.
        return tomllib.loads(
            _with_long_integers_as_floats(text), parse_float=lambda digits: digits.replace("_", "")
        )
    except ValueError as error:
        if (plain := text.translate(_TYPOGRAPHIC)) != text:
            return _parse_whole(plain, path)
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
    """Return the text with ".0" after each very long integer.

    Python refuses to read more than 4,300 digits as an int.
    """
    if not _LONG_INTEGER.search(text):
        return text
    either = re.compile(
        f"{_STRING_OR_COMMENT.pattern}|{_LONG_INTEGER.pattern}", _STRING_OR_COMMENT.flags
    )
    return either.sub(lambda found: found[0] + ".0" * bool(found[1]), text)


def _check_limits(text: str, path: str) -> None:
    """Refuse text that would take tomllib too long, or too deep.

    It is slow, recurses into brackets, and takes quadratic time in the parts of a dotted key.
    """
    structure = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)

    def fault(at: int, message: str) -> InputError:
        line = structure.count("\n", 0, at) + 1
        return InputError(f"{path}, line {line}: {message}")

    with located(path):
        check_map_count(len(_MAP_HEADING.findall(structure)))
        check_count(
            max(sum(map(structure.count, marks)) for marks in ("=,[{", "]}")), MAX_VALUES, "values"
        )
    if found := _LONG_WORD.search(structure):
        raise fault(found.start(), f"a number has more than {MAX_DIGITS:,} digits")
    if found := _DOTTED_KEY.search(structure):
        raise fault(found.start(), f"the keys nest too deeply, past the limit of {MAX_DEPTH}")
    depth = 0
    for found in re.finditer(r"[\[\]{}]", structure):
        depth = depth + 1 if found[0] in "[{" else max(depth - 1, 0)
        if depth > MAX_DEPTH:
            raise fault(
                found.start(), f"the brackets nest too deeply, past the limit of {MAX_DEPTH}"
            )
