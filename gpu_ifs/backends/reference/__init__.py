"""The numpy back end: plain float64 code to check the other back ends against."""
