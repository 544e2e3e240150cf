"""The cuda and gl back ends: one film, over a thin device for each API."""
