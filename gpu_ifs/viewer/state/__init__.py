"""The viewer's state, and all that input does to it. It needs no display.

Start reading at `session.py`.
"""
