"""Names for the kinds of NumPy array that pass between packages."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Packed = NDArray[np.uint32]  # Data for a device, packed in 32-bit units.
Bytes = NDArray[np.uint8]  # Pixels for a screen: (rows, columns, 4), C-contiguous.
