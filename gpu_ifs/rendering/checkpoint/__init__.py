"""Saved progress, from which an interrupted render resumes."""
