"""Work items in, pixels out: cuda, gl, cpu and numpy behind one protocol."""
