"""Fractal dimensions, as the slopes of Renyi entropies against scale.

`balls` finds the entropies of an affine system, and `boxes` those of points or pixels. `api`
chooses between the two, and fits the slopes.
"""
