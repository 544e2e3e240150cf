"""The drivers, which take a scene through an integrator and a film to a picture."""
