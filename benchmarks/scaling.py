"""How cost grows with input: processor time and peak memory at size 10n, over those at size n.

    python benchmarks/scaling.py [WORD ...]

Words pick the kinds of input whose names hold them. A ratio of about 10 is linear, and one of 100
quadratic; fixed costs make it less. Each command runs in a forked process, so this needs Linux.
"""

import contextlib
import io
import json
import os
import random
import resource
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, PngImagePlugin

from gpu_ifs import load
from gpu_ifs.backends.cpu.library import processor_name
from gpu_ifs.cli.main import run
from gpu_ifs.formats.scene.embedded import PNG_KEYWORD
from gpu_ifs.formats.scene.writer import FIRST_LINE
from gpu_ifs.geometry.sets import read_set

SMALL = ["--size", "64x64", "--spp", "4", "--backend", "cpu", "--threads", "1", "--quiet"]
STEPS: dict[str, Callable[[str], object]] = {
    "load": load,
    "list": lambda path: command("list", path),
    "info": lambda path: command("info", path),
    "convert": lambda path: command("convert", path, "-o", "out.toml"),
    "render": lambda path: command("render", path, "-o", "out.png", *SMALL),
    "read": read_set,
    "dimension": lambda path: command("dimension", path),
    "draw": lambda path: command("render", path, "-o", "out.png", *SMALL[2:]),
}
SCENE_STEPS, SET_STEPS = tuple(STEPS)[:5], ("read", "dimension")
MIN_BYTES = 2**20  # Less growth than this is the allocator's noise.

GASKET = ["0.5 0 0 0.5 0 0", "0.5 0 0 0.5 1 0", "0.5 0 0 0.5 0 1"]
ROWS = "\n".join(GASKET) + "\n"
MAPS = "".join(f"[[map]]\nscale = 0.5\noffset = [{x}, {y}]\n" for x, y in ("00", "10", "01"))
XFORM = '<xform weight="1" spherical="0.1" linear="1" coefs="{}" {}/>\n'
COLOR = '<color index="0" rgb="255 128 0"/>'


class Kind(NamedTuple):
    """One kind of input, and how to make it at any size."""

    name: str
    suffix: str
    n: int
    make: Callable[[int], str | bytes]
    steps: tuple[str, ...] = SCENE_STEPS


def command(*arguments: str) -> None:
    with (
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()) as said,
    ):
        status = run(arguments)
    if status:
        raise RuntimeError(said.getvalue())


def rows(count: int) -> list[list[str]]:
    chance, scale = random.Random(1), f"{0.6 / count**0.5:.6f}"
    offsets = ([f"{chance.random():.6f}" for _ in "ef"] for _ in range(count))
    return [[scale, "0", "0", scale, *offset] for offset in offsets]


def lines(template: str, count: int) -> str:
    """Fill a template for each map, with a b c d e f and then a number that no other line has."""
    return "".join(template.format(*row, 1009 + at) + "\n" for at, row in enumerate(rows(count)))


def flame(count: int = 3, more: str = "") -> str:
    xforms = "".join(XFORM.format(" ".join(row), more) for row in rows(count))
    return f'<flame size="64 64" estimator_radius="0">\n{xforms}{COLOR}</flame>\n'


def long_number(digits: int) -> str:
    return "0.4" + "".join(random.Random(1).choices("123456789", k=digits - 2))


def png(pixels: np.ndarray, scene: str = "") -> bytes:
    texts = PngImagePlugin.PngInfo()
    texts.add_text(PNG_KEYWORD, scene, zip=True)
    Image.fromarray(pixels).save(stream := io.BytesIO(), "PNG", pnginfo=texts)
    return stream.getvalue()


def gasket_image(pixels: int) -> bytes:
    side = np.arange(round(pixels**0.5))
    return png(np.pad(side[:, None] & side == 0, 2))


def points(count: int, template: str) -> str:
    table = np.random.default_rng(1).random((count, 2))
    return "".join(template.format(*point) for point in table.tolist())


def nested(depth: int) -> str:
    return "".join(f"x/20 + {'(' * depth}{at}{')' * depth}\n" for at in range(20))


INLINE = "{{scale = {0}, offset = [{4}, {5}], post = {{scale = 1}}}},"
KINDS = [
    Kind("entries, .ifs", ".ifs", 200, lambda n: f"a {{\n{ROWS}}}\n" * n),
    Kind("entries, .flame", ".flame", 50, lambda n: flame() * n),
    Kind("maps, .ifs", ".ifs", 100, lambda n: f"a {{\n{lines('{} {} {} {} {} {}', n)}}}"),
    Kind("maps, unlike fractions", ".csv", 100, lambda n: lines("1/{6},0,0,1/{6},{4},{5}", n)),
    Kind("maps, inline .toml", ".toml", 100, lambda n: f"map = [\n{lines(INLINE, n)}]"),
    Kind("maps, notation", ".txt", 100, lambda n: lines("S({0}) R(10) T({4}, {5})", n)),
    Kind(
        "xaos factors", ".flame", 2000, lambda n: flame(k := round(n**0.5), f'chaos="{"2 " * k}"')
    ),
    Kind("colours", ".toml", 3000, lambda n: f'{MAPS}[tone]\npalette = "{"#123456," * n}red"'),
    Kind("digits, maps", ".txt", 999, lambda n: ROWS.replace("0.5", long_number(n))),
    Kind("digits, camera", ".toml", 9999, lambda n: f"{MAPS}[camera]\nspan = {long_number(n)}"),
    Kind(
        "line length, .txt",
        ".txt",
        20_000,
        lambda n: " " * n + "a" + " (] " * (n // 4) + "\n" + ROWS,
    ),
    Kind("line length, name", ".toml", 50_000, lambda n: f'name = "{"a" * n}"\n{MAPS}'),
    Kind("comments, .csv", ".csv", 5000, lambda n: "# a note (on the maps)\n" * n + ROWS),
    Kind("comments, .ifs", ".ifs", 20_000, lambda n: "; a note\r\n" * n + f"a {{\n{ROWS}}}"),
    Kind(
        "comments, .png",
        ".png",
        20_000,
        lambda n: png(np.ones((1, 1), bool), f"{FIRST_LINE}\n" * n + MAPS),
    ),
    Kind("nesting, .flame", ".flame", 2000, lambda n: "<a>" * n + flame() + "</a>" * n),
    Kind("maps, equations", ".txt", 100, lambda n: lines("x' = {0}x + {4}\ny' = {3}y + {5}", n)),
    Kind("maps, assignments", ".txt", 100, lambda n: lines("a={} b={} c={} d={} e={} f={}", n)),
    Kind("maps, quoted flame", ".txt", 100, lambda n: "> " + flame(n).replace(" c", "\n> c")),
    Kind("nesting, notation", ".txt", 3, nested),
    Kind("points, plain", ".csv", 20_000, lambda n: points(n, "{:.6f},{:.6f}\n"), SET_STEPS),
    Kind("points, Markdown", ".txt", 2000, lambda n: points(n, "| {:.6f} | {:.6f} |\n"), ("read",)),
    Kind("pixels, read", ".png", 400_000, gasket_image, SET_STEPS),
    Kind(
        "pixels, drawn",
        ".toml",
        400_000,
        lambda n: f"size = [1000, {n // 1000}]\n{MAPS}",
        ("draw",),
    ),
]


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def cost(step: str, path: str) -> tuple[float, int]:
    """Return the processor seconds that an input takes, and the growth of the peak memory."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            before, started = peak_bytes(), time.process_time()
            STEPS[step](path)
            spent = time.process_time() - started, max(peak_bytes() - before, MIN_BYTES)
            os.write(writing, json.dumps(spent).encode())
        except BaseException:
            traceback.print_exc()
        os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as answer:
        told = answer.read()
    os.waitpid(child, 0)
    if not told:
        sys.exit(f"{step} failed on {path}")
    seconds, grown = json.loads(told)
    return seconds, grown


def written(kind: Kind, size: int) -> str:
    content, path = kind.make(size), Path(f"{size}{kind.suffix}")
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return str(path)


def main(words: list[str]) -> None:
    print(f"{processor_name()}; ratios of time / memory from n to 10n, and seconds at 10n")
    for step in (*SCENE_STEPS[1:], "dimension"):  # So that no measurement pays for imports.
        STEPS[step]("sierpinski")
    for kind in KINDS:
        if words and not any(word in kind.name for word in words):
            continue
        paths, cells = [written(kind, size) for size in (kind.n, 10 * kind.n)], []
        for step in kind.steps:
            (seconds, grown), (more_seconds, more_grown) = (cost(step, path) for path in paths)
            ratios = f"{more_seconds / seconds:4.1f} /{more_grown / grown:4.1f}"
            cells.append(f"{step} {ratios} {more_seconds:5.2f}s")
        print(f"{kind.name:23} n={kind.n:<7}", " | ".join(cells), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main(sys.argv[1:])
