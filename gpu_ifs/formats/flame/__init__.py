"""The .flame files of flam3, Apophysis, Fractorium and JWildfire."""
