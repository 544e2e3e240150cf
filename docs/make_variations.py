"""Writes docs/variations.md from the definitions in shaders/flame/variations.

python docs/make_variations.py
"""

import re
from pathlib import Path

from gpu_ifs.model.catalogue import VariationSpec, parse_specs, variation_specs
from gpu_ifs.shader_files import SHADERS

HEADING = """# Variations

A [flame](flames.md) can use these {count} variations. `gpu-ifs variations NAME` shows one, with its
other names and each program's defaults. This page is made by `docs/make_variations.py`.

- Names match in any letter case. A parameter's whole name starts with its variation's, as in
  `julian_power`.
- An xform adds up its variations. `pre_NAME` runs before them, and `post_NAME` after them, in the
  order written. Each of those replaces the point, except that blurs add to it. Their parameters
  have the prefix too: `post_curl_c1`.
- As in JWildfire, `NAME_fx_priority` of -1 or 1 also runs a variation before or after the rest, but
  adds its result to the point. `NAME#1#` uses a variation a second time.
- *In* names the programs that have it: **3** is flam3, **F** is Fractorium and **J** is JWildfire.
"""
LETTERS = {"flam3": "3", "fractorium": "F", "jwildfire": "J"}


def row(spec: VariationSpec) -> str:
    parameters = (
        f"`{name.removeprefix(spec.name + '_')}` {value:g}"
        for name, value in spec.parameters.items()
    )
    programs = " ".join(LETTERS[each] for each in spec.programs)
    return f"| `{spec.name}` | {spec.summary} | {', '.join(parameters)} | {programs} |"


def page() -> str:
    specs, folder = variation_specs(), SHADERS / "flame" / "variations"
    lines = [HEADING.format(count=len(specs))]
    for path in [*sorted(folder.glob("flam3/*.h")), *sorted(folder.glob("*.h"))]:
        source = path.read_text()
        if names := sorted(parse_specs(source), key=str.lower):
            title = path.stem.replace("_", " ") + " (flam3)" * (path.parent != folder)
            family = re.split(
                r"(?<=\.) ", " ".join(source.partition("\n\n")[0].replace("//", "").split())
            )[0]
            lines += [f"## {title.capitalize()}\n\n{family}\n"]
            lines += ["| name | what it does | parameters and defaults | in |", "| --- " * 4 + "|"]
            lines += [*(row(specs[name]) for name in names), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("variations.md").write_text(page())
