"""From a scene to work items: survey the system, frame it, cover it, share out the samples."""
