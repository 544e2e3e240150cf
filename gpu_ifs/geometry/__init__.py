"""The geometry of attractors: addresses, prefractals, dimensions, distances and fitting.

Three terms recur. A *word* is a composition of a system's maps, held as a (d, d + 1) matrix whose
last column is the offset. A *piece* is the attractor's image under a word. An *address* is the list
of map numbers that makes a word, outermost first.

SciPy and Matplotlib are slow to import, so they are imported only where they are used.
"""
