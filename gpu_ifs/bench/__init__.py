"""What `gpu-ifs bench` measures, checks and plots."""
