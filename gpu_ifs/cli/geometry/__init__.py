"""The commands that measure and construct attractors, one in each module."""
