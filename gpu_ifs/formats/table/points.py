"""Reads tables of points, with one, two or three numbers in each row."""

import io
import re
import warnings
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, located, quoted
from gpu_ifs.files import StrPath, expanded
from gpu_ifs.formats.notation.lettering import stated_in
from gpu_ifs.formats.registry import TABLES, format_of, identified
from gpu_ifs.formats.table.cells import (
    SPREADSHEET_ERROR,
    Row,
    check_decimal_marks,
    is_number,
    number,
    plain_lines,
    split_rows,
    without_thousands,
)
from gpu_ifs.formats.table.layouts import counts_up, with_a_row_for_each_map
from gpu_ifs.formats.text import STANDARD_INPUT, name_of, read_text

MAX_LINES = 2**24
_SAMPLE_ROWS = 500  # The header and the columns are found from this many rows.
# Mixed separators leave a note joined to a number, as in "0.5 1.5 2.5,checked".
_NUMBER_AND_NOTE = re.compile(r"[-+]?[\d.]++(?:,\d++)?[,;][^\W\d]")
_DAMAGED = re.compile(rf"{SPREADSHEET_ERROR.pattern}|-?[\d.,]++\s++-?[\d.,]++$")


def read(path: StrPath) -> NDArray[np.float64] | None:
    """Return a row for each point, or None if the file is no such table and may hold a system."""
    if path != STANDARD_INPUT and not Path(expanded(path)).is_file():
        return None
    source, path = path, name_of(path)
    if (named_format := format_of(path)) and named_format not in TABLES:
        return None
    with located(path):
        found_format, text = identified(read_text(source, MAX_LINES), path)
    if found_format and found_format not in TABLES:
        return None
    rows = _rows(text, path, _SAMPLE_ROWS)
    if with_a_row_for_each_map(rows, stated_in(text, path), path):
        return None
    counts = [row.number_count for row in rows if row.number_count]
    if not counts:
        return None
    usual_count = np.median(counts)
    first = next(at for at, row in enumerate(rows) if row.number_count >= usual_count - 0.5)
    while first and _is_damaged_point(rows[first - 1], rows[first]):
        first -= 1
    named = _named_columns(rows[first - 1]) if first else []
    if usual_count > 4 and named[:2] != [0, 1]:
        return None
    if named and (extra := rows[first].number_count - len(rows[first - 1].cells)) > 0:
        if extra > 1 or not counts_up([row.cell(0) for row in rows[first:]]):
            raise InputError(
                f"{path}, line {rows[first].line}: more numbers than the header has columns"
            )
        named = [column + 1 for column in named]  # R prints row numbers with no name above them.
    columns = named or _numeric_columns(rows[first:])
    if len(columns) > 3:
        raise InputError(f"{path}, line {rows[first].line}: a point has at most three numbers")
    if (table := _read_with_numpy(text, rows[first], columns)) is not None:
        return table
    points, body = [], without_thousands(_rows(text, path)[first:])
    check_decimal_marks(body, columns, path)
    for row in body:
        with located(f"{path}, line {row.line}"):
            if row.number_count or any(map(_DAMAGED.match, row.cells)):
                points.append([_coordinate(row.cell(column)) for column in columns])
    return np.array(points)


def _rows(text: str, path: str, limit: int | None = None) -> list[Row]:
    return split_rows(list(islice(plain_lines(text, lambda comment: False), limit)), path)


def _coordinate(cell: str) -> float:
    if not cell:
        raise InputError("a coordinate is missing")
    try:
        return float(number(cell))
    except OverflowError:
        raise InputError(f"{quoted(cell)} is too large for a point") from None


def _is_damaged_point(row: Row, good: Row) -> bool:
    """Return whether the row above a good one is a point with a fault, not a title or header."""
    is_pandas_header = row.cells == ("", *map(str, range(len(row.cells) - 1)))
    return row.number_count > 0 and len(row.cells) == len(good.cells) and not is_pandas_header


def _named_columns(header: Row) -> list[int]:
    """Return the indices of the columns called x, y and z, with or without a unit."""
    cells = (cell for cell in header.cells if not cell.startswith(("(", "[")))
    names = [re.split(r"[ (\[]", cell.lower())[0] for cell in cells]
    return [names.index(axis) for axis in "xyz" if axis in names] if "x" in names else []


def _numeric_columns(body: list[Row]) -> list[int]:
    """Return the indices of the columns that hold numbers, except one that numbers the rows."""
    fullest = max(body, key=lambda row: row.number_count)
    columns = [at for at, cell in enumerate(fullest.cells) if is_number(cell)]
    counted = [row.cell(columns[0]) for row in body] if columns else []
    is_index = any(counted == list(map(str, range(at, at + len(body)))) for at in (0, 1))
    columns = columns[is_index and len(columns) > 2 :]
    if 0 < len(columns) < 3 and _NUMBER_AND_NOTE.match(fullest.cell(columns[-1] + 1)):
        columns.append(columns[-1] + 1)  # A damaged coordinate must be reported, not dropped.
    return columns


def _has_both_marks(text: str) -> bool:
    """Return whether numbers have both commas and points, so that one may mark thousands."""
    return all(mark in text and re.search(rf"[{mark}](?<=\d.)\d", text) for mark in ",.")


def _read_with_numpy(text: str, first: Row, columns: list[int]) -> NDArray[np.float64] | None:
    """Return the points if NumPy can read the table as it stands, or else None.

    This is a shortcut, as reading a million rows exactly would take a minute.
    """
    if SPREADSHEET_ERROR.search(text):  # NumPy would drop its row as a comment.
        return None
    line = text.split("\n", first.line)[first.line - 1]
    separator = next((each for each in "\t;," if each in line), None)
    if line.strip().split(separator) != list(first.cells) and separator != ",":
        return None
    if separator != "," and _has_both_marks(text.split("\n", first.line - 1)[-1]):
        return None
    plain = text if separator == "," else text.replace(",", ".")
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(
                io.StringIO(plain), delimiter=separator, skiprows=first.line - 1, ndmin=2
            )
    except ValueError:
        return None
    is_whole = len(table) > 0 and table.shape[1] == len(first.cells) > max(columns)
    return table[:, columns] if is_whole else None
