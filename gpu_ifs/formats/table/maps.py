"""Reads and writes tables of `a b c d e f [p]`: CSV, TSV or pasted text. A header is optional."""

import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from gpu_ifs.errors import InputError, check_count, located, quoted, warn
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.rows import MapRow, aligned, decimal_rows, system_from_rows
from gpu_ifs.formats.table.cells import (
    Row,
    check_decimal_marks,
    is_number,
    number,
    plain_lines,
    split_rows,
)
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.limits import MAX_MAPS, check_map_count
from gpu_ifs.model.numbers import exact
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.weights import sums_to_one

Columns = dict[str, int]  # Each column's index, by its standard name.

MAX_ROWS, MAX_CELLS = 4 * MAX_MAPS, 2**21

_MAX_HEADING_LENGTH = 200
_COEFFICIENTS = ("a", "b", "c", "d", "e", "f")
_ROTATION_FORM = ("r", "s", "theta", "phi", "e", "f")
# Each column's standard name, and its other spellings.
_SPELLINGS = {
    "a": "a11 m11",
    "b": "a12 m12",
    "c": "a21 m21",
    "d": "a22 m22",
    "e": "b1 tx",
    "f": "b2 ty",
    "p": "pr weight weights chance",
    "r": "",
    "s": "",
    "theta": "\u03b8",
    "phi": "psi \u03c6 \u03d5 \u03c8",
}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in (name, *words.split())}


def read(text: str, path: str) -> list[Entry]:
    lines = list(islice(plain_lines(text, _is_header), MAX_ROWS + 1))
    with located(path):
        check_count(len(lines), MAX_ROWS, "rows")
    rows = split_rows(lines, path)
    with located(path):
        check_count(sum(len(row.cells) for row in rows), MAX_CELLS, "cells")
    above, body = _sections(rows)
    return [Entry(Path(path).stem, len(body), partial(_scene, above, body, path))]


def write_csv(scene: Scene) -> str:
    return "".join(",".join(row) + "\n" for row in _header_and_rows(scene))


def write_tsv(scene: Scene) -> str:
    return "".join("\t".join(row) + "\n" for row in _header_and_rows(scene))


def write_aligned(scene: Scene) -> str:
    return "".join(line + "\n" for line in aligned(_header_and_rows(scene)))


def _header_and_rows(scene: Scene) -> list[list[str]]:
    return [[*_COEFFICIENTS, "p"], *decimal_rows(scene)]


def _scene(above: Sequence[Row], body: Sequence[Row], path: str) -> Scene:
    """Return the scene of the rows in `body`. Those `above` are titles and headers."""
    if not body:
        raise InputError(f"{path}: no maps found; each needs a row of numbers a b c d e f [p]")
    header = max(reversed(above), key=lambda row: len(set(_column_names(row)) - {""}), default=None)
    if header and len(set(_column_names(header)) - {""}) >= 4:
        body = [row for row in body if row.cells != header.cells]  # Each page may repeat it.
        columns = _named_columns(header, body, path)
    else:
        columns = _unnamed_columns(body, path)
        if above and sum(map(bool, above[-1].cells)) == sum(map(bool, body[0].cells)):
            warn(
                f"{path}, line {above[-1].line}: these column names are unknown; "
                f"reading the columns as {' '.join(columns)}"
            )
    if "p" in columns and not any(row.cell(columns["p"]) for row in body):
        del columns["p"]
    with located(path):
        check_map_count(len(body))
    check_decimal_marks(body, columns.values(), path, refused=",")
    in_radians = any(re.search(r"\brad(ians?)?\b", " ".join(row.cells), re.I) for row in above)
    maps = (_map_row(row, columns, in_radians, path) for row in body)
    return Scene(system_from_rows(maps, path, path), Path(path).stem, origin=path)


def _sections(rows: Sequence[Row]) -> tuple[Sequence[Row], Sequence[Row]]:
    """Return the titles and headers above the maps, and the maps. Notes below are dropped."""
    places = [place for place, row in enumerate(rows) if _is_data(row)]
    if len(places) > 1 and _counts_up([cell for cell in rows[places[0]].cells if cell]):
        del places[0]  # pandas heads unnamed columns 0, 1, 2, ...
        return [], rows[places[0] : places[-1] + 1]
    return (rows[: places[0]], rows[places[0] : places[-1] + 1]) if places else (rows, [])


def _is_data(row: Row) -> bool:
    """Return whether the row is meant as a map.

    In doubt it is, because a damaged row must be reported and not skipped as a title.
    """
    filled = [cell for cell in row.cells if cell]
    if filled[0].casefold() in ("total", "sum"):
        return False
    words = re.split(r"[\s,;|]+", " ".join(filled))
    with_digits = sum(any(map(str.isdigit, word)) for word in words)
    # Rows are damaged by mixed separators, or by fractions that a spreadsheet took for dates.
    is_damaged = with_digits >= max(5, len(words) - 2) and any(map(is_number, words))
    return is_damaged or row.number_count >= 4 or row.number_count > len(filled) / 2


def _is_header(comment: str) -> bool:
    """Return whether a comment's text names the columns."""
    words = re.split(r"[\s,;]+", re.sub(r"\([^()]*+\)", "", comment).strip())
    if not 6 <= len(words) <= len(_SPELLINGS) + 1:
        return False
    return len(set(_column_names(Row(0, tuple(words)))) - {""}) >= max(6, len(words) - 1)


def _counts_up(cells: Sequence[str]) -> bool:
    """Return whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    words = [re.sub(r"[.,]0*$|[.,]0+e\+0+$", "", cell) for cell in cells]
    return len(words) > 1 and any(
        words == [str(start + step) for step in range(len(words))] for start in (0, 1)
    )


def _column_names(header: Row) -> list[str]:
    """Return each cell's standard name, or "". Units and subscripts are dropped: "p (%)", "a_i"."""
    cells = (
        re.sub(r"^prob.*|^p\W*%", "p", cell[:_MAX_HEADING_LENGTH].casefold())
        for cell in header.cells
    )
    return [
        _NAMES.get(cell) or _NAMES.get(re.sub(r"\s*[(\[].*|_?[i\u1d62]$|[$_{}]", "", cell), "")
        for cell in cells
    ]


def _named_columns(header: Row, body: Sequence[Row], path: str) -> Columns:
    """Return the columns that the header names, and refuse a header that does not fit the rows."""
    names = _column_names(header)
    # R and pandas print row labels with no name above them.
    labels = [row.cell(0) for row in body]
    if all(row.cell(len(names)) for row in body) and (
        _counts_up(labels) or not any(map(is_number, labels))
    ):
        names.insert(0, "")

    where = f"{path}, line {header.line}"
    form = _ROTATION_FORM if "theta" in names else _COEFFICIENTS
    if missing := [name for name in form if name not in names]:
        raise InputError(f"{where}: the header has no column {', '.join(missing)}")
    wanted = [name for name in (*form, "p") if name in names]
    if repeated := [name for name in wanted if names.count(name) > 1]:
        raise InputError(f"{where}: the header has two columns for {repeated[0]}")
    if {"g", "h", "k"} <= {cell.casefold() for cell in header.cells}:
        raise InputError(f"{where}: this is a 3D system, which goes in a .ifs or .toml file")
    for row in body:
        if any(map(is_number, row.cells[len(names) :])):
            raise InputError(
                f"{path}, line {row.line}: more numbers than the header has columns; "
                "decimal commas need semicolons or tabs between the columns"
            )
    if "p" not in names:
        titles = ("", *header.cells)[-len(names) :]
        ignored = [
            quoted(titles[column])
            for column in range(names.index(wanted[0]) + 1, len(names))
            if not names[column] and all(is_number(row.cell(column)) for row in body)
        ]
        if ignored:
            more = f" and {len(ignored) - 1} more" if ignored[1:] else ""
            warn(f"{where}: ignoring {ignored[0]}{more}; name it p if it is a probability")
    return {name: names.index(name) for name in wanted}


def _unnamed_columns(body: Sequence[Row], path: str) -> Columns:
    """Return the columns of a table with no header: a b c d e f [p], after any index or labels."""
    filled = [(at, cell) for row in body for at, cell in enumerate(row.cells) if cell]
    numeric = {at for at, cell in filled if is_number(cell)}
    # Text in the middle is a damaged number, not a label.
    between = range(min(numeric, default=0), max(numeric, default=-1) + 1)
    used = sorted({at for at, _ in filled if at in between})
    if used and _has_index(body, used):
        del used[0]
    if len(used) == 6 and re.match(r"[-+]?[.,]?\d", body[0].cell(used[-1] + 1)):
        used.append(used[-1] + 1)  # This column holds damaged probabilities, not notes.
    if len(used) in (6, 7):
        return dict(zip((*_COEFFICIENTS, "p"), used, strict=False))

    row = next((row for row in body if row.number_count not in (6, 7)), body[0])
    where = f"{path}, line {row.line}"
    if {row.number_count for row in body} in ({12}, {13}):
        raise InputError(
            f"{where}: {row.number_count} numbers make a 3D map, which goes in a .ifs or .toml "
            "file; decimal commas need semicolons or tabs between the columns"
        )
    raise InputError(
        f"{where}: {row.number_count} numbers, but a map needs 6 or 7 (a b c d e f [p])"
    )


def _has_index(body: Sequence[Row], used: Sequence[int]) -> bool:
    """Return whether the first of the `used` columns only numbers the rows."""
    first = [row.cell(used[0]) for row in body]
    if len(used) == 8:
        return _counts_up(first) or first in (["0"], ["1"])
    if len(used) != 7 or not _counts_up(first):
        return False
    # Two maps may really have a = 0 and a = 1; their last column then holds probabilities.
    last = [row.cell(used[-1]) for row in body]
    if len(body) > 2 or not all(map(is_number, last)):
        return True
    weights = [number(cell) for cell in last]
    return not (min(weights) > 0 and sums_to_one(weights))


def _map_row(row: Row, columns: Columns, in_radians: bool, path: str) -> MapRow:
    values = {}
    for name, column in columns.items():
        with located(f"{path}, line {row.line}, column {name}"):
            if not row.cell(column):
                raise InputError(f"the value is missing from {quoted(' '.join(row.cells).strip())}")
            values[name] = number(row.cell(column))
    if "theta" in values:
        r, s, theta, phi, e, f = (values[name] for name in _ROTATION_FORM)
        if in_radians:
            theta, phi = (angle * 180 / exact(math.pi) for angle in (theta, phi))
        affine = AffineMap.from_scale_rotation((r, s), (theta, phi), (e, f))
    else:
        affine = AffineMap(*(values[name] for name in _COEFFICIENTS))
    return MapRow(row.line, affine, values.get("p"))
