"""The Dear ImGui widgets. `interface.py` lays them all out, and `window` draws the result."""
