"""The plain chaos game of an affine system, in 2D or 3D."""
