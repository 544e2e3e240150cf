"""An animation's saved progress: a journal that has one record for each finished frame.

The first record is of the kind "animation", and the others of the kind "frame". A video's hold the
pixels too, as it is encoded afresh. The keys are stored in users' files, so they keep their
spelling.
"""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, check_writable, expanded, remove
from gpu_ifs.model.camera import Size
from gpu_ifs.rendering.checkpoint import journal
from gpu_ifs.rendering.packing import damaged, facts_of, pack, reading, unpack


class FrameCheckpoint:
    """A checkpoint file. `finished` has the numbers of the frames that it holds."""

    def __init__(self, path: StrPath, identity: Mapping[str, str]) -> None:
        self._path = Path(expanded(path))
        digests = {
            name: hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]
            for name, text in identity.items()
        }
        check_writable(path)
        if not self._path.exists():
            journal.create(self._path, b"".join(pack({"kind": "animation", "identity": digests})))
        with self._reported():
            self._journal = journal.Journal(self._path)
            try:
                self.finished = self._checked(digests)
            except BaseException:
                self.close()
                raise

    def pictures(self, size: Size) -> Iterator[Bytes]:
        """Yield the pixels of a video's frames, in order."""
        records = self._journal.log()
        with self._reported(), reading():
            next(records)
            for number, record in enumerate(records):
                facts, arrays = unpack(record)
                if facts["frame"] != number or arrays["rgba"].shape != (*size[::-1], 2):
                    raise damaged()
                yield arrays["rgba"].view(np.uint8)

    def save(self, frame: int, pixels: Bytes | None) -> None:
        pairs = None if pixels is None else pixels.view("<u2")
        with self._reported():
            self._journal.commit(pack({"kind": "frame", "frame": frame}, rgba=pairs), stays=True)

    def remove(self) -> None:
        self.close()
        remove(self._path)

    def close(self) -> None:
        self._journal.close()

    def _checked(self, digests: Mapping[str, str]) -> set[int]:
        with reading():
            records = map(facts_of, self._journal.log())
            if (first := next(records))["kind"] != "animation":
                raise InputError("it belongs to a still picture")
            if differing := [name for name, it in digests.items() if first["identity"][name] != it]:
                raise InputError(
                    f"it belongs to another job, with another {' and '.join(differing)}"
                )
            return {int(each["frame"]) for each in records}

    def _reported(self) -> AbstractContextManager[None]:
        return journal.reported(self._path)
