"""The interactive viewer. `run.py` starts it.

`state` holds all that the viewer knows, `ui` lays out the widgets, and `window` takes input and
draws. Only `window` needs a display. Pictures come from `render_process.py`.
"""
