"""Build a system from affine maps, render it, and save it as a scene to edit by hand."""

import gpu_ifs
from gpu_ifs import AffineMap, Scene, System

arm = AffineMap.from_scale_rotation(scale=0.95, rotate=25)
bud = AffineMap.from_scale_rotation(scale="1/5", offset=(1, 0))
whorl = System([arm, bud], probabilities=[0.9, 0.1])

gpu_ifs.render(whorl, size=(800, 800), spp=100, palette="glacier").save("whorl.png")
gpu_ifs.save(Scene(whorl, "whorl"), "whorl.toml")
