"""Makes up input in each format that is read, and spoils it. Each `rng` is a `random.Random`."""

import re

from gpu_ifs.model.catalogue import variation_specs

WRITTEN = (".toml", ".flame", ".ifs", ".csv", ".tsv", ".txt")

ODD_NUMBERS = (
    *(
        f"1e{power}"
        for power in (-9, -40, -320, -400, -9999, 9, 30, 39, 100, 200, 400, 9999, 99999)
    ),
    *("0", "-0", "1", "-1", "2", "0.999999", "256", "65535", "-1e400", "1/3", "1/0", "nan", "inf"),
    *("0,5", "1,000", "5%", ".5", "5.", "1e", "0x10", "1_0"),
    *("\u22121", "\u00bd", "\u0663", "9" * 30, "9" * 5000, "0." + "3" * 400, ""),
)
MARKS = (
    *"{}[]()<>\"'=,;:#%&|\\/*^.-+ \t\n\r\0\x1a\x1b\x85\u00a0\u202e\ufeff$",
    *("\\\\", "<!--", "-->", "<![CDATA[", "&amp;", "&#0;", '"""', "(3D)", "dtype", "...", "//"),
)
ODD_VALUES = ("true", "[]", "{}", "[[]]", '""', '"red"', "1979-05-27", "[1, 2, 3]", "{1=0,2=0}")


def number(rng, odd=0.03):
    """Return a coefficient as text, or with probability `odd` one of ODD_NUMBERS."""
    return rng.choice(ODD_NUMBERS) if rng.random() < odd else f"{rng.uniform(-0.6, 0.6):.3f}"


def numbers(rng, count, between=" "):
    return between.join(number(rng) for _ in range(count))


def some(rng, make, between="\n", most=4):
    """Return from one to `most` results of `make`, joined."""
    return between.join(make() for _ in range(rng.randint(1, most)))


def fractint_text(rng):
    def entry():
        width = rng.choice([6, 7, 7, 12, 13])
        body = some(rng, lambda: numbers(rng, width, rng.choice([" ", ", ", "\t"])))
        return f"name {'(3D)' * (width > 7)} {{ ; a note\n{body}\n}}"

    return some(rng, entry, most=2)


def table_text(rng, widths=(6, 7)):
    start, between, end = rng.choice(
        [("", each, "") for each in (",", ";", "\t", " ")]
        + [("| ", " | ", " |"), ("", " & ", " \\\\"), ("[", ", ", "],"), ("{", ", ", "},")]
    )
    width = rng.choice(widths)
    names = rng.choice(["a b c d e f p", "r s theta phi e f p", "x y z w", ""]).split()[:width]
    rows = some(rng, lambda: start + numbers(rng, width, between) + end, most=6)
    return rng.choice(["", "A title\n", "# "]) + between.join(names) + "\n" + rows


def notation_text(rng):
    def term(depth=0):
        if depth > 2 or rng.random() < 0.7:
            return number(rng)
        form = rng.choice(["({}+{})", "{}*{}", "{}/{}", "({})^{}", "sqrt({})", "cos {}", "pi/9"])
        return form.format(term(depth + 1), term(depth + 1))

    def one_map():
        forms = [
            "S({})",
            "S({},{},{})",
            "R({})",
            "RX({})",
            "F({})",
            "T({},{})",
            "T(({},{}),({},0))",
        ]
        start = rng.choice(["S({})", "x*{}+{}", "(x*{}+{},y*{})", "(x/2,y/2,z*{})"])
        steps = [start, *rng.choices(forms, k=rng.randint(0, 3))]
        return " ".join(each.format(term(), term(), term()) for each in steps)

    if rng.random() < 0.1:
        return f"polygon({rng.randint(1, 9)}, {rng.choice(['', 'step=', 'ratio='])}{term()})"
    return some(rng, one_map, rng.choice(";\n"))


def variations(rng):
    """Yield (name, value) for the weights and parameters of two variations."""
    for name in rng.sample(sorted(variation_specs()), 2):
        yield from ((key, number(rng)) for key in (name, *variation_specs()[name].parameters))


def scene_text(rng):
    def value(odd=0.03):
        return rng.choice(ODD_VALUES) if rng.random() < odd else f'"{number(rng, 5 * odd)}"'

    def pair():
        return f"[{value(0.01)}, {value(0.01)}]"

    def settings_of(names):
        return [f"{name} = {value(0.2)}" for name in names.split() if rng.random() < 0.03]

    def one_map():
        forms = [f"matrix = [{pair()}, {pair()}]", f"scale = {pair()}\noffset = {pair()}"]
        forms.append(f"from = [[0, 0], [1, 0], [0, 1]]\nto = [{pair()}, {pair()}, {pair()}]")
        lines = ["[[map]]", rng.choice(forms), *settings_of("color color_speed")]
        if is_flame:
            listed = ", ".join(f'{key} = "{each}"' for key, each in variations(rng))
            lines += [f"variations = {{{listed}}}", *settings_of("opacity xaos post")]
        return "\n".join(lines)

    is_flame = rng.random() < 0.3
    lines = [*settings_of("version name size spp supersample probabilities"), "[camera]"]
    lines += [*settings_of("span zoom rotate yaw"), f"center = {pair()}" * rng.randint(0, 1)]
    lines += ["[tone]", *settings_of("palette gamma brightness vibrancy background transparent")]
    if rng.random() < 0.3:
        lines += ["[flam3]", *settings_of("filter gamma_threshold highlight_power palette_mode")]
    return "\n".join([*lines, some(rng, one_map)])


def flame_text(rng):
    def attributes(names):
        counts = {"size": 2, "center": 2, "background": 3, "chaos": 3, "post": 6}
        return " ".join(
            '{}="{}"'.format(name, " ".join(number(rng, 0.7) for _ in range(counts.get(name, 1))))
            for name in names.split()
            if rng.random() < 0.02
        )

    def xform(tag="xform"):
        listed = " ".join(f'{key}="{each}"' for key, each in variations(rng))
        extras = attributes("weight color symmetry opacity chaos post var1 unknown")
        return f'<{tag} weight="1" coefs="{numbers(rng, 6)}" {listed} {extras}/>'

    top = attributes(
        "size center scale zoom rotate quality supersample filter background brightness gamma "
        "vibrancy gamma_threshold highlight_power estimator_radius estimator_minimum "
        "estimator_curve palette hue soloxform"
    )
    extra = rng.choice(["", xform("finalxform"), f'<symmetry kind="{rng.randint(-4, 4)}"/>'])
    colors = rng.choice(
        [
            '<color index="3" rgb="9 99 255"/>',
            '<palette count="2" format="RGB">FF0000 00FF00</palette>',
            '<colors count="1" data="00ff8040"/>',
            '<palette index0="1" index1="2" blend="0.5"/>',
        ]
    )
    return f"<flame {top}>\n{some(rng, xform)}\n{extra}{colors}</flame>"


def mutated(rng, text):
    """Return the text with up to five of its words or marks changed, or with none."""
    for _ in range(rng.choice([0, 0, 1, 1, 2, 5])):
        spans = [found.span() for found in re.finditer(r"-?[\d.]+|\w+|\s+|.", text)] or [(0, 0)]
        start, end = rng.choice(spans)
        other = rng.randrange(len(text) + 1)
        new = rng.choice(
            [
                rng.choice(ODD_NUMBERS),
                rng.choice(MARKS),
                rng.choice(MARKS) * rng.choice([2, 50, 3000]) + text[start:end],
                text[other : other + rng.randrange(200)],
                "",
            ]
        )
        text = text[:start] + new + text[end:] * (rng.random() > 0.04)
    return text


def damaged(rng, data):
    """Return the bytes with a few overwritten or inserted, or cut short."""
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 8])):
        at = rng.randrange(min(len(data), rng.choice([40, 300, len(data)])) or 1)
        new = rng.choice([rng.randbytes(1), rng.randbytes(4), b"\0", b"\xff\xff\xff\x7f"])
        data[at : at + rng.choice([len(new)] * 8 + [0, len(data)])] = new
    return bytes(data)


def encoded(rng, text):
    """Return the text in one of several encodings, now and then with damaged bytes."""
    data = text.encode(rng.choice(["utf-8"] * 12 + ["utf-16", "utf-16-be", "cp1252"]), "replace")
    return damaged(rng, data) if rng.random() < 0.05 else data


def with_odd_value(rng, value):
    """Return JSON data with one value, at any depth, replaced. The data is changed in place."""
    if not isinstance(value, dict | list) or not value or rng.random() < 0.1:
        return rng.choice([None, -1, 0, 3, 10**30, 1e308, float("nan"), "1e999999", [], {}])
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = with_odd_value(rng, value[key])
    return value


GRAMMARS = {
    "a.ifs": fractint_text,
    "a.csv": table_text,
    "a.txt": table_text,
    "notation.txt": notation_text,
    "a.toml": scene_text,
    "a.flame": flame_text,
}
