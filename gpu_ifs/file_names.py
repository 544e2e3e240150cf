"""Turns a scene's name, which may be any text, into a file name that is safe on any system."""

import re

_MAX_CHARACTERS, _MAX_BYTES = 60, 120  # File systems allow a whole name 255 bytes.
# Windows opens a device for these, whatever follows the first dot.
_WINDOWS_DEVICE = r"(?i)^(con|prn|aux|nul|(com|lpt)[0-9\u00b9\u00b2\u00b3])(?=\.|$)"


def safe_stem(name: str) -> str:
    """Return the name as a file's stem, which may be empty.

    The stem has no separator or control code, and does not start like an option or a hidden file.
    """
    stem = re.sub(r"[^\w.-]+", "_", name).lstrip("_.-")[:_MAX_CHARACTERS]
    stem = stem.encode()[:_MAX_BYTES].decode(errors="ignore").rstrip("_.-")
    return re.sub(_WINDOWS_DEVICE, r"\1_", stem)
