"""TOML tables that can give a fault its line."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from gpu_ifs.errors import InputError, quoted, suggestion
from gpu_ifs.formats.scene.toml_text import parse


class Table:
    """A TOML table that knows where it and its keys stand in the file."""

    def __init__(
        self,
        values: dict[str, Any],
        path: str,
        lines: list[tuple[int, str]],
        is_inline: bool = False,
    ) -> None:
        """An inline table has no lines of its own, and shares its parent's."""
        self.values, self.path, self.lines, self._is_inline = values, path, lines, is_inline

    @contextmanager
    def at(self, key: str | None = None) -> Iterator[Any]:
        """Gives the key's value, and puts its line in front of any InputError."""
        try:
            yield self.values.get(key or "")
        except InputError as error:
            pattern = re.compile(rf"""[\s\["']*+{re.escape((key or "")[:1000])}["']?\s*[=.\]]""")
            found = [line for line, text in self.lines if key and pattern.match(text)]
            line = (found or [self.lines[0][0]])[0]
            raise InputError(f"{self.path}, line {line}: {error}") from None

    def allow_only(self, known: Collection[str]) -> None:
        for key in self.values:
            if key not in known:
                with self.at(key):
                    hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
                    raise InputError(f"unknown key {quoted(key)}{hint}")

    def children(self, key: str, many: bool) -> list["Table"]:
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
    return Table(parse(text, path), path, list(enumerate(text.split("\n"), 1)))
