"""Systems as textbooks, course pages and programs write them."""

import math
from pathlib import Path

import pytest

from gpu_ifs import GpuIfsWarning, InputError, load
from support import DATA
from support.known_systems import BUSH, DRAGON, FERN, KOCH, assert_rows

pytestmark = pytest.mark.usefixtures("empty_folder")

BARE_FERN = [row[:6] for row in FERN]
GASKET = [(0.5, 0, 0, 0.5, 0, 0), (0.5, 0, 0, 0.5, 0.5, 0), (0.5, 0, 0, 0.5, 0, 0.5)]


def opened(text, name="a.txt"):
    Path(name).write_text(text, encoding="utf-8")
    return load(name)


def each_map(template, rows=FERN):
    """Fill in <a> to <f> and <p>, the number <n>, the percentage <%>, and the sums <X> and <Y>."""
    lines = []
    for number, row in enumerate(rows, 1):
        text = template.replace("<X>", "<a><x> + <b><y> + <e>").replace(
            "<Y>", "<c><x> + <d><y> + <f>"
        )
        values = dict(zip("abcdefp", row, strict=False), n=number, x="x", y="y")
        values["%"] = f"{round(100 * values.get('p', 0))}%"
        for name, value in values.items():
            text = text.replace(f"<{name}>", str(value))
        lines.append(text.replace("+ -", "- "))
    return "\n".join(lines) + "\n"


def recurrence(template, x, y):
    return each_map(
        template.replace("<X>", f"<a>{x} + <b>{y} + <e>").replace("<Y>", f"<c>{x} + <d>{y} + <f>")
    )


def arrays(template, separator=", ", names="abcdefp"):
    columns = (separator.join(map(str, column)) for column in zip(*FERN, strict=True))
    return "".join(template.format(*pair) + "\n" for pair in zip(names, columns, strict=True))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("functions.txt", FERN),
        ("equations.txt", FERN),
        ("assignments.txt", FERN),
        ("columns-as-arrays.txt", BUSH),
        ("recurrences.txt", DRAGON),
        ("complex.txt", DRAGON),
        ("latex-matrices.txt", KOCH),
    ],
)
def test_a_stored_form(name, rows):
    assert_rows(load(DATA / "forms" / name), rows)


MATRIX = r"\begin{bmatrix} <a> & <b> \\ <c> & <d> \end{bmatrix}"
POINT, OFFSET = r"\begin{bmatrix} x \\ y \end{bmatrix}", r"\begin{bmatrix} <e> \\ <f> \end{bmatrix}"
FERNS = {
    "functions": each_map("w_<n>(x, y) = (<X>, <Y>) with probability <p>."),
    "numbered chances": each_map("T<n>(x,y) = (<X>, <Y>); p<n> = <p>"),
    "subscripts": each_map("f<n>(x, y) = (<X>, <Y>)  (<%>)").replace("f2", "f\u2082"),
    "other parameters": recurrence("g<n>(u, v) = (<X>, <Y>), <p>", "u", "v"),
    "x1 and x2": recurrence("w<n>(x_1, x_2) = (<X>, <Y>), p = <p>", "x_1", "x_2"),
    "arrows": each_map("- (x, y) \u21a6 (<X>, <Y>) [p = <p>]"),
    "named arrows": each_map("f<n>: (x, y) -> (<X>, <Y>), weight <p>"),
    "pairs": each_map("(x', y') = (<X>, <Y>), chance: <%>"),
    "semicolons": each_map("f<n>(x; y) = (<X>; <Y>); p = <p>").replace(".", ","),
    "chances last": each_map("f<n>(x,y) = (<X>, <Y>)")
    + "with probabilities 0.01, 0.85, 0.07 and 0.07.",
    "chances first": "p = [0.01 0.85 0.07 0.07]\n" + each_map("f<n>(x,y) = (<X>, <Y>)"),
    "chances out of order": each_map("f<n>(x,y) = (<X>, <Y>)")
    + "p2 = .85, p1 = .01, p3 = p4 = .07",
    "bare, with p": each_map("(<X>, <Y>), p = <p>"),
    "labels": each_map("Leaf <n>: (<X>, <Y>) : <p>"),
    "general form first": "Each map is f(x,y) = (ax + by + e, cx + dy + f), or f(x) = Ax + t.\n"
    + each_map("f<n>(x,y) = (<X>, <Y>), p = <p>"),
    "a starting point": "Start at x0 = 0, y0 = 0, or at (x, y) = (1, 1), say P = (0, 1).\n"
    + each_map("x' = <X>, y' = <Y>, p = <p>"),
    "said twice": each_map("f<n>(x,y) = (<X>, <Y>) - <%>") + each_map("So f<n>(x,y) = (<X>, <Y>)."),
    "an example": each_map("f<n>(x,y) = (<X>, <Y>), <p>") + "For example, f2(1, 1) = (0.89, 2.41).",
    "in cells": "chance\tx\ty\n" + each_map("<%>\tx = <X>\ty = <Y>"),
    "in markdown cells": each_map("| <n> | x' = <X> | y' = <Y> | <p> |"),
    "python": each_map("# <%>\nx, y = <X>, <Y>"),
    "homogeneous alone": each_map("M<n> = [<a> <b> <e>; <c> <d> <f>; 0 0 1], p<n> = <p>"),
    "one line": each_map("<n>) x' = <X>, y' = <Y>, p = <p>"),
    "y first": each_map("y\u2032 = <Y>\nx\u2032 = <X>\nprobability = <p>\n"),
    "no commas": each_map("x' = <X>    y' = <Y>    <p>"),
    "and": each_map("With probability <p>, let x_new = <X> and y_new = <Y>."),
    "u and v": each_map("u = <X>; v = <Y>; p = <p>"),
    "numbered equations": each_map("x' = <X>   (<n>)\ny' = <Y>   (<n>.2)\np = <p>"),
    "wrapped": each_map("x' = <a>x\n   + <b>y + <e>\ny' = <c>x +\n  <d>y + <f>\np = <p>"),
    "markdown": each_map("## Map <n> (<%>)\n\n* `x' = <X>`\n* `y' = <Y>`\n"),
    "another language": each_map("Abbildung <n>, Wahrscheinlichkeit <p>\nx' = <X>\ny' = <Y>"),
    "decimal commas": each_map("x' = <X>\ny' = <Y>\np = <p>").replace(".", ","),
    "pasted steps": recurrence(
        "\u0192<n>\nxn + 1 = <X>\nyn + 1 = <Y>.\nIt is chosen <%> of the time.", " xn", " yn"
    ),
    "unicode steps": recurrence(
        "x\u2099\u208a\u2081 = <X>, y\u2099\u208a\u2081 = <Y>, p = <p>", "x\u2099", "y\u2099"
    ),
    "called steps": recurrence("x(k+1) = <X>; y(k+1) = <Y>; % <p>", "*x(k)", "*y(k)"),
    "indexed steps": recurrence("x[i] = <X>; y[i] = <Y>; // <%>", " * x[i-1]", " * y[i-1]"),
    "numbered steps": recurrence("x1 = <X>, y1 = <Y>, p = <p>", "*x0", "*y0"),
    "latex": each_map(
        f"$$ f_{{<n>}}{POINT} =\n{MATRIX}\n{POINT} + {OFFSET}, \\quad p_<n> = <p> $$"
    ),
    "latex, no dollars": each_map(
        f"w_<n>(\\vec{{x}}) = {MATRIX}\n\\mathbf{{x}}\n + {OFFSET} \\text{{ with }} p = <p>"
    ),
    "wikipedia": each_map(
        f"{{\\displaystyle f_{{<n>}}(x,y)={{{MATRIX}}}{{{POINT}}}+{{{OFFSET}}}}} (<%>)"
    ),
    "align": "\\begin{align*}\n"
    + recurrence(r"x_{n+1} &= <X> & y_{n+1} &= <Y> & p &= <p> \\", r"\,x_n", r" \cdot y_{n}")
    + "\\end{align*}",
    "cases": each_map(
        r"\[ \left\{ \begin{array}{l} x' = <X> \\ y' = <Y> \end{array} \right. \qquad (p = <p>) \]"
    ),
    "homogeneous": each_map(
        r"\begin{pmatrix} x' \\ y' \\ 1 \end{pmatrix} = "
        r"\begin{pmatrix} <a> & <b> & <e> \\ <c> & <d> & <f> "
        r"\\ 0 & 0 & 1 \end{pmatrix} \begin{pmatrix} x \\ y \\ 1 \end{pmatrix}, p = <p>"
    ),
    "matlab": each_map("f<n> = [<a> <b>; <c> <d>]*[x; y] + [<e> <f>]'; p<n> = <p>;"),
    "row vectors": each_map("f<n>(x, y) = [x y] [[<a>, <c>], [<b>, <d>]] + [<e>, <f>], p = <p>"),
    "drawn matrices": each_map(
        "f<n>(x,y) = [<a> <b>] [x] + [<e>]\n          [<c> <d>] [y]   [<f>]\np = <p>"
    ),
    "matrices and offsets": each_map(
        "A<n> = [[<a>, <b>], [<c>, <d>]]; t<n> = [<e>, <f>]; p<n> = <p>"
    ),
    "assignments": each_map("Map <n>: a=<a> b=<b> c=<c> d=<d> e=<e> f=<f> p=<p>"),
    "a line each": each_map(
        "[part <n>]\nA = <a>\nB = <b>\nC = <c>\nD = <d>\nE = <e>\nF = <f>\nprob = <p>\n"
    ),
    "numbered letters": each_map(
        "a<n> = <a>; b<n> = <b>; c<n> = <c>; d<n> = <d>; e<n> = <e>; f<n> = <f>; p<n> = <p>"
    ),
    "basic": each_map(
        "a(<n>) = <a>: b(<n>) = <b>: c(<n>) = <c>: d(<n>) = <d>: "
        "h(<n>) = <e>: k(<n>) = <f>: p(<n>) = <p>"
    ),
    "matrix names": each_map(
        "a11 = <a>, a12 = <b>, a21 = <c>, a22 = <d>, b1 = <e>, b2 = <f>, p = <p>"
    ),
    "json": "[\n"
    + each_map('{"a": <a>, "b": <b>, "c": <c>, "d": <d>, "e": <e>, "f": <f>, "p": <p>},')
    + "]",
    "lettered": "x' = ax + by + c, y' = dx + ey + f\n"
    + each_map("a = <a>, b = <b>, c = <e>, d = <c>, e = <d>, f = <f>, p = <p>"),
    "lettered in a comment": "# x' = ax + cy + e, y' = bx + dy + f\n"
    + arrays("{} = [{}]", names="acbdefp"),
    "lettered after arrays": arrays("{} = [{}]", names="abdecfp")
    + "x = a[k]*x + b[k]*y + c[k]\ny = d[k]*x + e[k]*y + f[k]",
    "numpy": "import numpy as np\n" + arrays("{} = np.array([{}])"),
    "c": arrays("double {}[4] = {{{}}};"),
    "r": arrays("{} <- c({})"),
    "bare lists": arrays("{} = {}"),
    "spaced lists": arrays("{}: {}", " "),
    "wrapped lists": arrays("{} = [{}]", ",\n  "),
}


@pytest.mark.parametrize("text", FERNS.values(), ids=FERNS)
def test_the_fern_however_it_is_written(text):
    assert_rows(opened(text), FERN)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("f(z) = (1+i)/2 z; g(z) = 1 + (-1+1j)*z/2", DRAGON),
        ("z -> z/(1 - i)\nz -> 1 - z/(1 + i)", DRAGON),
        ("z_{n+1} = (0.5 + 0.5i) z_n\nz_{n+1} = (-0.5 + 0.5i) z_n + 1", DRAGON),
        ("where z = x + iy\nw1 = (z + iz)/2\nw2 = 1 + z(i - 1)/2", DRAGON),
        (
            r"$f_1(z) = \frac{1}{\sqrt{2}} e^{i\pi/4} z$, "
            r"$f_2(z) = 1 + \frac{ze^{3\pi i/4}}{\sqrt2}$",
            DRAGON,
        ),
        ("f1(w) = exp(i 45\u00b0) w/\u221a2; f2(w) = (1 + i)^3 w/4 + 1", DRAGON),
        ("f1(z) = cz, f2(z) = 1 - conj(c) z, where c = (1 + i)/2", DRAGON),
        ("f1(x) = R(45) x/sqrt(2); f2(x) = R(3 pi/4) x/sqrt(2) + (1, 0)", DRAGON),
        ("(1+i)z/2; 1 - (1-i)z/2", DRAGON),
        (
            "x' = r cos \u03b8 x - r sin \u03b8 y + e\ny' = r sin \u03b8 x + r cos \u03b8 y + f\n"
            "r = 1/\u221a2\n\u03b8 = \u03c0/4, e = 0, f = 0\n\u03b8 = 135\u00b0, e = 1, f = 0",
            DRAGON,
        ),
        (
            "r = s = 1/sqrt(2), theta = phi = 45, e = f = 0\n"
            "r = s = 2^-0.5, theta = phi = 135, e = 1, f = 0",
            DRAGON,
        ),
        (
            "f1(z) = z\u0304/2; f2(z) = iz*/2 + 1; f3(z) = \\bar{z}/2 + i",
            [(0.5, 0, 0, -0.5, 0, 0), (0, 0.5, 0.5, 0, 1, 0), (0.5, 0, 0, -0.5, 0, 1)],
        ),
        ("f1(x) = \u00bdx; f2(x) = \u00bdx + (\u00bd, 0); f3(x) = x/2 + i/2", GASKET),
        (
            "f1(x,y) = \\frac12 (x,y); f2(x,y) = (x + 1, y)/2; f3(x,y) = (\\frac x2, \\frac{y+1}2)",
            GASKET,
        ),
        ("f(x) = x/2 + t\nt1 = (0, 0), t2 = (1/2, 0), t3 = (0, 1/2)", GASKET),
        ("f(x) = \\sqrt[3]{1/8} x + 1\u00bd", [(0.5, 0, 0, 0.5, 1.5, 0)]),
        ("1. x/3\n2. x/3 + 2/3", [(1 / 3, 0, 0, 1 / 3, e, 0) for e in (0, 2 / 3)]),
        (
            "S(1/2) R(pi/2); S(1/2) R(180/pi * pi)",
            [(0, -0.5, 0.5, 0, 0, 0), (-0.5, 0, 0, -0.5, 0, 0)],
        ),
        ("x' = x cos 2\u03c0/6, y' = y sin 30", [(0.5, 0, 0, 0.5, 0, 0)]),
        (
            "f(x) = x/2; g(x) = x/4 + 1, each with probability 1/2",
            [(0.5, 0, 0, 0.5, 0, 0, 1), (0.25, 0, 0, 0.25, 1, 0, 1)],
        ),
        (
            "Take these with equal probability:\nf(x) = x/2\ng(x) = x/4 + 1",
            [(0.5, 0, 0, 0.5, 0, 0, 1), (0.25, 0, 0, 0.25, 1, 0, 1)],
        ),
        (each_map("Scale by 50% (see figure 3.1).\nx' = <X>\ny' = <Y>", GASKET[:1]), GASKET[:1]),
    ],
)
def test_other_systems_in_a_file_or_typed(text, rows):
    assert_rows(opened(text), rows)
    assert_rows(load(text), rows)


def test_equations_in_three_dimensions():
    expected = load("(x/2, y/2, z/2); (x/2, y/2, z/2 + 1)").system
    assert (
        opened("x' = x/2, y' = y/2, z' = z/2\nx' = x/2, y' = y/2, z' = z/2 + 1").system == expected
    )
    assert opened("f(v) = v/2 + (0, 0, 0)\ng(x, y, z) = (x, y, z + 2)/2").system == expected


def test_a_programs_tests_are_running_totals():
    tests = iter(["if r < 0.01:", "elif r < 0.86:", "elif r < 0.93:", "else:"])
    text = each_map("?\n    nx = <a>*x + <b>*y + <e>\n    ny = <c>*x + <d>*y + <f>")
    text = "".join(next(tests) if each == "?" else each for each in text) + "x = x_new\ny = y_new"
    with pytest.warns(GpuIfsWarning, match="running totals"):
        assert_rows(opened(text), FERN)


@pytest.mark.parametrize(
    ("text", "rows", "warning"),
    [
        (
            FERNS["functions"] + "Plot with px = 40x + 5, py = 40y.",
            FERN,
            "line 5: taking this formula as a remark",
        ),
        (each_map("Faktor 0.5\nx' = <X>\ny' = <Y>"), BARE_FERN, "not read as probabilities"),
        (arrays("{} = [{}]", names="abcdefw"), BARE_FERN, "line 7: ignoring 'w'; name it p"),
    ],
)
def test_what_is_left_out_is_reported(text, rows, warning):
    with pytest.warns(GpuIfsWarning, match=warning):
        assert_rows(opened(text), rows)


GOOD = "x' = x/2\ny' = y/2\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GOOD + "x' = x/2 + 1\n", "line 3: a map needs an equation for x, and one for y"),
        (GOOD + "x' = x/2 + q\ny' = y/2", "line 3: unknown name 'q'"),
        (GOOD + "x' = x/2 + 2 size\ny' = y/2", "line 3: unknown name 'size'"),
        (GOOD + "x' = x/2\ny' = x'/2", 'line 3: unknown name "x\'"'),
        (GOOD + "x' = x^2\ny' = y/2", "line 3: a map must be affine"),
        (GOOD + "x' = |x|/2\ny' = y/2", "line 3: expected a number, but found '|'"),
        (GOOD + "x' = x/2\ny' = 0.5y + 1,6", "line 3: expected the end of the map, but found ','"),
        (GOOD + "x' = x/2\ny' = y/2 0.3", "2 maps, but 1 probabilities"),
        (GOOD + "and then 0.5x + 1 for the other", "line 3: cannot read"),
        (GOOD + "x_n = x_{n-1}/2\ny_n = x_n + y_{n-1}/2", "line 3: unknown name"),
        (
            "f1(x,y) = (x/2, y/2)\nf2(x,y) = (x/2 + 0,5, y/2)",
            "line 2: a map of 2 coordinates must give 2, not 3",
        ),
        ("f1(x) = x/2\nAnother:\nf1(x) = x/3", "line 3: f1 is given twice"),
        (arrays("{} = [{}]") * 2, "'a' is given two lists"),
        ("f1(x) = x/2\nf2(x) = rx", "line 2: unknown name 'r'"),
        ("f1(z) = z/2\nf2(z) = z^2 + 1", "line 2: a map must be affine"),
        ("f(x) = [[1, 0], [0, 1]] x + [1, 2, 3]", "different sizes"),
        ("f(z) = z e^i pi/8", "put the whole exponent in brackets"),
        ("x' = ax + by + e\ny' = cx + dy + f", "no maps found"),
        (FERNS["assignments"].replace("c=0.23 ", ""), "'a' has 4 values, but 'c' has 3"),
        (FERNS["assignments"].replace("c=0.23", "c=0.2.3"), "line 3: expected one number"),
        (FERNS["assignments"].replace("c=0.23", "c=oops"), "line 3: unknown name 'oops'"),
        (arrays("{} = [{}]", names="abcdeqp"), "the text has no value for f"),
        (FERNS["functions"].replace(" with probability 0.85", ""), "4 maps, but 3 probabilities"),
    ],
)
def test_a_fault_is_named_and_no_map_is_lost(text, cause):
    with pytest.raises(InputError, match=cause):
        opened(text)


def test_rational_complex_maps_stay_exact():
    assert (
        load("z e^(i pi/2)/3 + 1/(1 + i)").system.maps[0].coefficients
        == load("(-y/3 + 1/2, x/3 - 1/2)").system.maps[0].coefficients
    )
    assert float(load("z exp(0.5i)/2").system.maps[0].c) == pytest.approx(math.sin(0.5) / 2)
