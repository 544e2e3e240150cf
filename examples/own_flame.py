"""Build a fractal flame from xforms, and save it both as a picture and as a .flame file."""

import gpu_ifs
from gpu_ifs import AffineMap, Flame, Xform

petals = Xform(
    AffineMap.from_scale_rotation(rotate=20, offset=(0.3, 0)),
    {"julian": 1, "julian_power": 5, "julian_dist": -1},
    weight=6,
    color=0.0,
    color_speed=0.3,
)
pearl = Xform(variations={"bubble": 0.3, "pre_blur": 5}, weight=0.7, color=1.0, color_speed=0.9)
flame = Flame([petals, pearl], final=Xform(variations={"eyefish": 1}))

gpu_ifs.render(flame, size=(800, 800), spp=100, palette="orchid").save("flower.png")
gpu_ifs.save(flame, "flower.flame")
