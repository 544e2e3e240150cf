"""Tables of maps or of points: CSV, TSV and pasted text."""
