"""Renders every preset into docs/gallery, and writes docs/gallery.md."""

from pathlib import Path

from PIL import Image

import gpu_ifs
from gpu_ifs.formats.sources import presets
from gpu_ifs.model.flame import Flame

DOCS = Path(__file__).parent
SIZE, SPP, COLUMNS = (480, 360), 4000, 3

HEAD = f"""# Gallery

These are all the presets. Each picture comes from
`gpu-ifs render NAME --size {SIZE[0]}x{SIZE[1]} --spp {SPP}`.
`gpu-ifs view NAME` opens a preset in a window.
`gpu-ifs convert NAME -o mine.toml` saves it as a file that you can edit.
`python docs/make_gallery.py` makes this page.
"""


def cell(name: str) -> str:
    scene, file = gpu_ifs.load(name), f"gallery/{name}.jpg"
    pixels = gpu_ifs.render(scene, size=SIZE, spp=SPP).pixels
    Image.fromarray(pixels[..., :3]).save(DOCS / file, quality=88, subsampling=0)
    return f"![{scene.name}]({file})<br>`{name}`"


def table(title: str, names: list[str]) -> str:
    cells = [*map(cell, names), *[""] * (-len(names) % COLUMNS)]
    rows = [[""] * COLUMNS, ["---"] * COLUMNS]
    rows += [cells[first : first + COLUMNS] for first in range(0, len(cells), COLUMNS)]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    (DOCS / "gallery").mkdir(exist_ok=True)
    flames = [name for name in presets() if isinstance(gpu_ifs.load(name).system, Flame)]
    affine = [name for name in presets() if name not in flames]
    parts = HEAD, table("Flames", flames), table("Affine systems", affine)
    (DOCS / "gallery.md").write_text("\n".join(parts), encoding="utf-8")
