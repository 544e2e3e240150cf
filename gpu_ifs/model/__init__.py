"""Maps, systems, cameras, tones and scenes: immutable data."""
