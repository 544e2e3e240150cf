"""The chaos game through a cover: how a bounded 2D affine system is drawn at any zoom."""
