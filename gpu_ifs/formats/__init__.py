"""Bytes to scenes and back, one module for each format."""
