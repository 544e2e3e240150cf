"""Measure the Koch curve's dimension, and compare it with the exact value, log 4 / log 3."""

import gpu_ifs

koch = gpu_ifs.load("koch")
measured = gpu_ifs.dimension(koch)
measured.plot("koch-dimension.png")

print(f"box dimension {measured.box:.3f}, exactly {koch.system.similarity_dimension:.3f}")
print(f"its pieces are {gpu_ifs.separation(koch)}")
