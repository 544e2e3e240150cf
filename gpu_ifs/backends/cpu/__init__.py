"""The cpu back end: the shared device source on SIMD lanes, on every core."""
