"""Take a loaded flame apart, add more and more swirl to it, and draw each version."""

from dataclasses import replace

import gpu_ifs

scene = gpu_ifs.load("bloom")  # A path to a .flame file works too.
first, *others = scene.system.xforms

with gpu_ifs.Renderer() as renderer:
    for swirl in (0, 0.1, 0.2):
        changed = replace(first, variations=first.variations | {"swirl": swirl})
        flame = replace(scene.system, xforms=[changed, *others])
        picture = renderer.render(replace(scene, system=flame), size=(480, 480), spp=100)
        picture.save(f"bloom-{swirl}.png")
