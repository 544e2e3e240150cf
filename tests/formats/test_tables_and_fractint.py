"""Fractint files and tables, as people really save them."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_ifs import AffineMap, GpuIfsWarning, InputError, System, load
from gpu_ifs.formats import fractint
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.formats.table import maps as table
from support.closed_forms import FERN

CLEAN = System.from_table(FERN)


def rows(separator=" ", before="", after="", number=str):
    lines = (separator.join(map(number, row)) for row in FERN)
    return "".join(f"{before.format(index)}{line}{after}\n" for index, line in enumerate(lines, 1))


def comma(value):
    return str(value).replace(".", ",")


CSV = "a,b,c,d,e,f,p\n" + rows(",")
IFS = "fern {\n" + rows() + "}\n"


@pytest.fixture
def saved(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    ("name", "text"), [("a.csv", "Fougère\n" + CSV), ("A.IFS", "; Fougère\n" + IFS)]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(saved, name, text, line_end, encoding):
    assert load(saved(name, text.replace("\n", line_end).encode(encoding))).system == CLEAN


TABLES = {
    "no header": rows(","),
    "tabs": CSV.replace(",", "\t"),
    "spaces": rows("   ", "  "),
    "no-break spaces": rows("\u00a0"),
    "space after comma": CSV.replace(",", ", "),
    "semicolons, decimal commas": "a;b;c;d;e;f;p\n" + rows(";", number=comma),
    "spaces, decimal commas": rows(number=comma),
    "quoted decimal commas": rows(",", number=lambda value: f'"{comma(value)}"'),
    "sep line": "sep=;\n" + rows(";"),
    "title": "Barnsley's fern, 1988,,,\n\nExported,2024-05-01\n" + CSV,
    "title without header": "Table 3: 4 maps\n" + rows(),
    "units row": "a,b,c,d,e,f,p\n-,-,-,-,m,m,1\n" + rows(","),
    "group row": "matrix,,,,offset,,\n" + CSV,
    "index": "#,a,b,c,d,e,f,p\n" + rows(",", "{},"),
    "pandas index": ",a,b,c,d,e,f,p\n" + rows(",", "{},"),
    "pandas numbered header": ",0,1,2,3,4,5,6\n" + rows(",", "{},"),
    "R row names": "a b c d e f p\n" + rows(" ", '"{}" '),
    "index without header": rows(",", "{},"),
    "labels without header": rows("\t", "w{}\t"),
    "labels and notes": "w\ta\tb\tc\td\te\tf\tp\tPart\n" + rows("\t", "f{}\t", "\tA leaf"),
    "empty rows and columns": ",,,\n" + rows(",", ",", ",,\n,,,,,,,,"),
    "total": CSV + "Total,,,,,,1\nSource: a book\n",
    "comments": "# made by hand\n" + rows(after="  # a map"),
    "savetxt header": "# p f e d c b a\n"
    + "".join(" ".join(map(str, r[::-1])) + "\n" for r in FERN),
    "reordered": " P,F,E,D,C,B,A \n" + "".join(",".join(map(str, r[::-1])) + "\n" for r in FERN),
    "matrix names": "a11,a12,a21,a22,b1,b2,Probability\n" + rows(","),
    "unicode minus": CSV.replace("-", "\u2212"),
    "fractions": rows(",", number=lambda value: str(Fraction(str(value)))),
    "exponents": rows(",", number="{:.6e}".format),
    "percentages": CSV.replace("0.01\n", "1%\n").replace("0.85\n", "85%\n"),
    "markdown": "```\n| a | b | c | d | e | f | p |\n|---|:-:|\n" + rows(" | ", "| ", " |") + "```",
    "python": "maps = [\n" + rows(", ", "  [", "],") + "]\n",
    "matlab": "M = [" + rows(after=";").rstrip(";\n") + "];\n",
    "latex": "a & b & c & d & e & f & p \\\\\n\\hline\n" + rows(" & ", after=" \\\\"),
    "latex with rules": rows(" & ", after=r" \\ \hline", number="${}$".format).replace(
        "$0.2$", r"\frac{1}{5}"
    ),
    "matlab with commas": "A=[" + rows(",", after="; % a map") + "];",
    "matlab on one line": "A = ["
    + rows(after=";").replace("\n", " ...\n", 1).replace(";\n", "; ")
    + "]",
    "python on one line": str(FERN),
    "numpy": repr(np.array(FERN, np.float32)),
    "c": "double m[4][7] = {\n" + rows(", ", "  {{", "},") + "};\n",
    "commented header": "% p b2 b1 a22 a21 a12 a11\n"
    + "".join(" ".join(map(str, r[::-1])) + "\n" for r in FERN),
    "wordy probability": CSV.replace(",p", ",Prob. factor"),
    "bracketed index": rows(" ", "({}) "),
    "fractint": IFS,
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_a_table_reads_like_a_clean_one(saved, text):
    assert load(saved("pasted.txt", text)).system == CLEAN


def test_six_columns_with_an_index_or_an_empty_p(saved):
    expected = System.from_table([row[:6] for row in FERN])
    six = [",".join(map(str, row[:6])) for row in FERN]
    indexed = "".join(f"{index},{line}\n" for index, line in enumerate(six))
    assert load(saved("a.csv", indexed)).system == expected
    assert load(saved("a.csv", "a,b,c,d,e,f,p\n" + ",\n".join(six))).system == expected


def test_a_first_column_of_0_and_1_can_be_coefficients(saved):
    system = load(saved("a.csv", "0,0,0,.5,0,0,.333\n1,0,0,.5,0,1,.666\n")).system
    assert system.maps[1] == AffineMap(1, 0, 0, 0.5, 0, 1)


def test_a_table_in_rotation_form(saved):
    system = load(saved("a.csv", "r,s,\u03b8,\u03c6,e,f\n.5,.25,90,90,1,2\n")).system
    assert system.maps == (AffineMap(0, -0.25, 0.5, 0, 1, 2),)


def test_angles_in_radians(saved):
    text = "r,s,theta (rad),phi (rad),e,f\n1,1,0.5,0.5,0,0\n"
    assert float(load(saved("a.csv", text)).system.maps[0].c) == pytest.approx(np.sin(0.5))


def test_a_column_that_may_hold_probabilities_is_not_dropped_silently(saved):
    with pytest.warns(GpuIfsWarning, match="ignoring 'w'; name it p"):
        load(saved("a.csv", CSV.replace(",p", ",w")))


def test_unknown_column_names_are_pointed_out(saved):
    with pytest.warns(GpuIfsWarning, match="line 1: these column names are unknown"):
        assert load(saved("a.csv", "xx,xy,yx,yy,x0,y0,odds\n" + rows(","))).system == CLEAN


FRACTINT = {
    "one line": "fern{" + rows().replace("\n", " ") + "}",
    "two maps a line": IFS.replace("0.01\n", "0.01 "),
    "brace on a data line": IFS.replace("\n}", "}"),
    "brace below the name": IFS.replace(" {", "\n{"),
    "comments": "; top {\nfern { ; open }\n" + rows(after=" ; 1 2 3\n;; 4") + "} ; end",
    "commas": "fern {\n" + rows(",") + "}",
    "commas, spaces and tabs": "fern {\n" + rows(",\t", after=",") + "}",
    "decimal commas": "fern {\n" + rows(number=comma) + "}",
    "wrapped": IFS.replace(" 0 1.6", "\n0 1.6"),
    "mail": "From: {a,b}@example.org\nSubject: 2 ferns :-{\n\nHere it is.\n"
    + IFS
    + "-- \nMe :-{\n",
    "settings and ctrl-z": IFS + "[Settings]\nZoom=1\n\x1a\0\0",
    "remark first": "comment {\nby me, in 1998\n}\n" + IFS,
    "unicode minus": IFS.replace("-", "\u2212"),
}


@pytest.mark.parametrize("text", FRACTINT.values(), ids=FRACTINT)
def test_a_fractint_file_reads_like_a_clean_one(saved, text):
    scene = load(saved("a.ifs", text))
    assert (scene.name, scene.system) == ("fern", CLEAN)


@pytest.mark.parametrize("row", [".3 0 0 .3 1 2\n", ".3 0 0 .3\n1 2\n"])
def test_seven_maps_without_probabilities_are_not_six_with_them(saved, row):
    system = load(saved("a.ifs", "x {\n" + row * 7 + "}")).system
    assert system.probabilities == (Fraction(1, 7),) * 7


def test_probabilities_are_mended_with_a_warning(saved):
    two = "x {{\n.5 0 0 .5 0 0 {}\n.5 0 0 .5 1 0 {}\n}}".format
    assert load(saved("a.ifs", two(0.333, 0.666))).system.probabilities[0] == Fraction(1, 3)
    with pytest.warns(GpuIfsWarning, match="sum to 4;"):
        assert load(saved("a.ifs", two(1, 3))).system.probabilities == (0.25, 0.75)
    with pytest.warns(GpuIfsWarning, match="line 3: the probability is negative"):
        assert load(saved("a.ifs", two(0.25, -0.75))).system.probabilities == (0.25, 0.75)


def test_every_entry_can_be_reached(saved):
    names = ["My Tree!", "3", "twin", "twin", "007"]
    path = saved(
        "a.ifs", "".join(f"{name} {{ 0 0 0 0 {at} 0 }}\n" for at, name in enumerate(names, 1))
    )

    def place(entry):
        return load(path, entry).system.maps[0].e

    assert [each.name for each in read_entries(path)] == names
    wanted = [None, "My Tree!", "my tree!", "3", 3, "#3", "4", "007"]
    assert [place(entry) for entry in wanted] == [1, 1, 1, 2, 3, 3, 4, 5]
    with pytest.warns(GpuIfsWarning, match="taking #3, not #4"):
        assert place("twin") == 3
    with pytest.raises(InputError, match="did you mean 'twin'"):
        place("twim")
    with pytest.raises(InputError, match="no entry '6' among its 5"):
        place(6)


def test_bad_entries_spare_the_good_ones(saved):
    solid = "solid (3D) {\n" + "1 " * 13 + "}\ncube(3d){" + "1 " * 12 + "}\n"
    path = saved(
        "a.ifs", "empty { }\nnote {\nsee below\n}\n" + solid + "open {\n1 1 1 1 1 1\n" + IFS
    )
    listed = [(each.name, each.maps) for each in read_entries(path)]
    assert listed == [
        ("empty", 0),
        ("note", 0),
        ("solid", 1),
        ("cube", 1),
        ("open", 1),
        ("fern", 4),
    ]
    assert load(path, "fern").system == CLEAN
    assert load(path, "solid").system == load(path, "cube(3D)").system
    causes = {
        "empty": "line 1: entry 'empty' has no maps",
        "note": "line 3: 'see' is not a number",
        "open": "line 8: entry 'open' has no closing brace",
    }
    for entry, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            load(path, entry)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.ifs", " \n", "the file is empty"),
        ("a.ifs", "just words", "no entry found"),
        ("a.ifs", IFS.replace("0.85 0.04", "NaN 0.04"), "line 3: 'NaN' is not a finite number"),
        ("a.ifs", IFS.replace("0.85 0.04", "0.04"), "line 3: 6 numbers, but each map"),
        ("a.ifs", IFS.replace("0.85 0.04", "1e101 0.04"), "line 3: the coefficient 1e\\+101"),
        ("a.ifs", "x {\n" + "1 " * 13 + "\n}", "needs \\(3D\\) after its name"),
        ("a.csv", b"PK\x03\x04\x00\x00abc", "not a text file"),
        ("a.csv", "a,b,c,d,e,f,p\n", "no maps found"),
        ("a.csv", CSV.replace("0.85,0.04", "inf,0.04"), "line 3, column a: 'inf' is not a finite"),
        ("a.csv", CSV.replace("0.85,0.04", "#DIV/0!,0.04"), "line 3, column a: '#DIV/0!' is not"),
        ("a.csv", CSV.replace("0.85,0.04", "0.85,"), "line 3, column b: the value is missing"),
        ("a.csv", CSV.replace(",0.85\n", ",\n"), "line 3, column p: the value is missing"),
        ("a.csv", CSV + "0.5,0", "line 6, column c: the value is missing"),
        ("a.csv", rows(",").replace("0,0,0,", "x,0,0,", 1), "line 1, column a: 'x' is not"),
        ("a.csv", CSV.replace(",f,", ",g,"), "line 1: the header has no column f"),
        ("a.csv", "a,b,c,d,e,f,p\n" + rows(",", number=comma), "line 2: more numbers than"),
        ("a.txt", rows() + ".5,0,0,.5,0,.5,.1", "line 5, column a"),
        ("a.csv", CSV + "02-Jan,0,0,02-Jan,04-Jan,02-Jan,1", "line 6, column a: '02-Jan'"),
        ("a.csv", CSV.replace("1.6", '"1,600"'), "line 3: '1,600' is ambiguous"),
        ("a.csv", rows(",", after="x"), "line 1, column p: '0.01x'"),
        ("a.csv", "1,2,3,4,5\n", "line 1: 5 numbers"),
        ("a.csv", "1," * 12, "3D"),
        ("a.xlsx", "x", "unknown kind of file"),
    ],
)
def test_bad_files_name_the_line_and_the_cause(saved, name, content, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load(saved(name, content))


@given(st.lists(st.sampled_from([*'{}(),;\t\n "#%/-.ep0179', "3D", "0.5 ", "1,", "a,b,c,d,e,f\n"])))
def test_any_text_is_read_or_refused_cleanly(pieces):
    for reader in (fractint.read, table.read):
        with warnings.catch_warnings(action="ignore"):
            try:
                assert all(each.build().system.maps for each in reader("".join(pieces), "x"))
            except InputError as error:
                assert str(error).startswith("x")
