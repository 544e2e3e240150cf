"""The progressive renderer behind a window."""
