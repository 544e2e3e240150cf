"""Marks for thousands and decimals in tables, as spreadsheets of each language save them."""

from pathlib import Path

import pytest

from gpu_ifs import GpuIfsWarning, InputError, load
from gpu_ifs.formats.table import points

pytestmark = pytest.mark.usefixtures("empty_folder")


def table(text):
    (path := Path("a.csv")).write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "text",
    [
        "x;y\n0,5;1,25\n1.234,5;-2.345.678,5\n",
        "0,5\t1,25\n1.234,5\t-2.345.678,5\n",
        "0,5 1,25\n1.234,5 -2.345.678,5\n",
        'x,y\n0.5,1.25\n"1,234.5","-2,345,678.5"\n',
        "x;y\n0,5;1,25\n1\xa0234,5;-2\u202f345\u202f678,5\n",
    ],
)
def test_points_may_have_marks_for_thousands(text):
    assert points.read(table(text)).tolist() == [[0.5, 1.25], [1234.5, -2345678.5]]


def test_maps_may_have_marks_for_thousands():
    path = table("0,5;0;0;0,5;1.234,5;1\xa0000\n")
    assert load(path).system.maps[0].coefficients == (0.5, 0, 0, 0.5, 1234.5, 1000)


def test_a_comma_between_two_numbers_still_separates_them():
    assert points.read(table("1,234.5\n1.234,5\n")).tolist() == [[1, 234.5], [1.234, 5]]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("x;y\n0,5;1,25\n1.23,5;2,5\n", "line 3: '1.23,5' is not a number"),
        ("x,y\n0.5,1\n1.5,\n", "line 3: a coordinate is missing"),
        ("0.5 1.5 2.5,ok\n3.5 4.5 5.5,ok\n", "line 1: '2.5,ok' is not a number"),
    ],
)
def test_an_unclear_point_is_refused(text, fault):
    with pytest.raises(InputError, match=fault):
        points.read(table(text))


@pytest.mark.parametrize(
    ("text", "cell"),
    [("x;y\n0,5;1,25\n1.234;2,5\n", "1.234"), ("x\ty\n0.5\t1.25\n1,234\t2.5\n", "1,234")],
)
def test_a_mark_that_may_be_for_thousands_is_read_as_decimal_with_a_warning(text, cell):
    with pytest.warns(GpuIfsWarning, match=f"line 3: '{cell}' is ambiguous"):
        assert points.read(table(text))[1, 0] == 1.234


def test_an_unclear_map_is_warned_of():
    with pytest.warns(GpuIfsWarning, match=r"line 1: '1\.000' is ambiguous"):
        assert load(table("0,5;0;0;0,5;1.000;0\n")).system.maps[0].e == 1
