"""Runs the real CUDA sources and the real CUDA back end on a machine with no GPU."""
