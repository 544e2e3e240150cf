"""Draw a thumbnail of every preset with one Renderer, and lay them out on a sheet."""

from PIL import Image

import gpu_ifs

SIDE, COLUMNS = 200, 6

names = gpu_ifs.presets()  # For a file, use gpu_ifs.entries(path) and gpu_ifs.load(path, name).
rows = -(-len(names) // COLUMNS)
sheet = Image.new("RGB", (COLUMNS * SIDE, rows * SIDE))

with gpu_ifs.Renderer() as renderer:
    for index, name in enumerate(names):
        picture = renderer.render(gpu_ifs.load(name), size=(SIDE, SIDE), spp=100)
        row, column = divmod(index, COLUMNS)
        sheet.paste(Image.fromarray(picture.pixels), (column * SIDE, row * SIDE))

sheet.save("presets.png")
