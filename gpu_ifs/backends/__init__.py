"""Back ends run kernels and hold histograms: cuda, gl, cpu and numpy, behind one protocol."""
