"""Build a fractal flame from xforms, and save it both as a picture and as a .flame file."""

import gpu_ifs
from gpu_ifs import AffineMap, Flame, Xform

petals = Xform(
    AffineMap.from_scale_rotation(rotate=20, offset=(0.5, 0)),
    {"julia": 1},
    weight=4,
    color=0,
    color_speed=0.3,
)
heart = Xform(AffineMap(2, 0, 0, 2), {"bubble": 0.4}, weight=1.5, color=1, color_speed=0.8)
flame = Flame([petals, heart], final=Xform(variations={"julian": 1, "julian_power": 3}))

gpu_ifs.render(flame, size=(800, 800), spp=100, palette="orchid").save("flower.png")
gpu_ifs.save(flame, "flower.flame")
