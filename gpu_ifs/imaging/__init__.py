"""Writes pixels to files as pictures, figures and plots, and chooses their colours."""
