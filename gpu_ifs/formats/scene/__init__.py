"""The project's own scene format: TOML, alone or inside a picture."""
