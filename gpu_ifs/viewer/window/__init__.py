"""The glfw window, its OpenGL drawing, and the main loop in `app.py`."""
