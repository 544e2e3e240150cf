"""Draw many pictures with one Renderer, which keeps its device and its kernels between them."""

import gpu_ifs

flame = gpu_ifs.load("bloom")

with gpu_ifs.Renderer() as renderer:
    for palette in ("aurora", "ember", "glacier", "orchid"):
        renderer.render(flame, palette=palette, size=(320, 240), spp=50, output=f"{palette}.png")
