"""The chaos game of a flame."""
