"""Names for the kinds of NumPy array that pass between packages."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Words = NDArray[np.uint32]  # Data for a device, as 32-bit words.
Bytes = NDArray[np.uint8]  # Pixels for a screen: (rows, columns, 4), C-contiguous.
