"""Runs the CUDA kernels and the CPU library on real threads, under ThreadSanitizer."""
