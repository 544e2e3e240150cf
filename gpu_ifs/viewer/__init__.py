"""The window. Only app, window, screen, gui and the modules that draw widgets need a display."""
