"""Animation: a timeline gives a scene for each moment, and its frames go to a video or to files."""
