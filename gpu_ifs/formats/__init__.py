"""Reads and writes scenes. `sources.py` is the way in, and `registry.py` lists the formats."""
