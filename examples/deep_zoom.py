"""Zoom 1e100 times into the dragon curve, on a point that is given exactly by its address."""

import gpu_ifs

dragon = gpu_ifs.load("dragon")
point = gpu_ifs.point_at(dragon, "1(2)")  # Map 1 of the fixed point of map 2.

picture = gpu_ifs.render(dragon, size=(960, 540), spp=50, center=point, zoom="1e100")
picture.save("deep.png")
print(f"{picture.plotted / picture.samples:.0%} of the samples landed in the picture")
