"""Looks into a checkpoint before a back end is chosen for it."""

from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, expanded


class StoredProgress(NamedTuple):
    """The back end that began a checkpoint, and whether it has saved any samples there."""

    backend: str
    has_samples: bool
    is_quick: bool  # Whether it is of a small picture that had only a rough survey.


def stored_progress(path: StrPath | None) -> StoredProgress | None:
    """Return None if there is no usable file. Opening it as a Checkpoint says what is wrong."""
    if path is None:
        return None
    from gpu_ifs.rendering.checkpoint.journal import Journal
    from gpu_ifs.rendering.packing import facts_of, reading

    try:
        with closing(Journal(Path(expanded(path)))) as journal, reading():
            records = journal.log()
            job = facts_of(next(records))
            backend, is_quick = job["identity"]["back end"], bool(job.get("is_quick"))
            has_samples = bool(next(records, None) or journal.tail())
            return StoredProgress(backend, has_samples, is_quick) if backend in BACKENDS else None
    except (InputError, OSError):
        return None
