"""Where finished frames go: into a video, or into numbered pictures. A checkpoint notes each."""

import io
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from gpu_ifs.animation.checkpoint import FrameCheckpoint
from gpu_ifs.animation.settings import AnimationSettings
from gpu_ifs.errors import InputError, MachineError, warn
from gpu_ifs.files import StrPath, atomic_write, check_writable, expanded, first_free, make_folder
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.video import VIDEO_FORMATS, VideoWriter, check_video, video_format
from gpu_ifs.imaging.writers import check_output, holds_density
from gpu_ifs.rendering.picture import Picture

_NUMBER = re.compile(r"%%|%(\d{0,2})d")


class NumberedPictures:
    """A file for each frame, such as frames/%04d.png."""

    def __init__(self, pattern: StrPath, spec: ImageSpec, frames: int) -> None:
        self._pattern = expanded(pattern)
        self.identity = str(Path(self._pattern))
        self.needs_density = holds_density(self._pattern)
        make_folder(self.path_of(0).parent)
        check_output(self.path_of(0), spec)
        if self.path_of(frames).exists():
            warn(f"{self.path_of(frames)} is left from before, and comes after the last frame")

    def path_of(self, frame: int) -> Path:
        name = Path(self._pattern).name
        numbered = _NUMBER.sub(
            lambda it: "%" if it[1] is None else str(frame).zfill(int(it[1] or 0)), name
        )
        return Path(self._pattern).with_name(numbered)

    @contextmanager
    def opened(self, checkpoint: FrameCheckpoint | None) -> Iterator[set[int]]:
        """Yield the numbers of the frames that an earlier run has finished."""
        self._checkpoint = checkpoint
        yield {
            it for it in (checkpoint.finished if checkpoint else ()) if self.path_of(it).exists()
        }

    def add(self, frame: int, picture: Picture) -> None:
        picture.save(self.path_of(frame))
        if self._checkpoint:
            self._checkpoint.save(frame, None)


class Video:
    """A video in a file, or with no path in memory. Its frames must come in order."""

    identity, needs_density = "video", False

    def __init__(self, path: StrPath | None, spec: ImageSpec, animation: AnimationSettings) -> None:
        self.kind = (
            video_format(path or "") or VIDEO_FORMATS[".webm" if spec.transparent else ".mp4"]
        )
        self._path, self._spec, self._animation = path, spec, animation
        self.memory = io.BytesIO()
        if path is not None:
            check_writable(path)
        self.resolved = Path(expanded(path or "")).absolute()
        check_video(path or "a video", self.kind, spec, animation.fps)

    @contextmanager
    def opened(self, checkpoint: FrameCheckpoint | None) -> Iterator[set[int]]:
        """Encode the frames that an earlier run has finished, and yield their numbers."""
        self._checkpoint, animation = checkpoint, self._animation
        with nullcontext(self.memory) if self._path is None else atomic_write(self._path) as stream:
            self._writer = VideoWriter(
                stream, self.kind, self._spec, animation.fps, animation.frames
            )
            try:
                for pixels in checkpoint.pictures(self._spec.size) if checkpoint else ():
                    self._writer.write(pixels)
                yield set(range(self._writer.frames))
            except BaseException:
                with suppress(InputError, MachineError, OSError):  # The first error says more.
                    self._writer.close()
                    if not checkpoint:
                        self._keep_aside(stream)
                raise
            self._writer.close()

    def add(self, frame: int, picture: Picture) -> None:
        if self._checkpoint:
            self._checkpoint.save(frame, picture.pixels)
        self._writer.write(picture.pixels)

    def _keep_aside(self, stream: BinaryIO) -> None:
        """Save an unfinished video under another name, as it must not replace a whole one."""
        if self._path is None or not self._writer.frames:
            return
        whole = Path(expanded(self._path))
        aside = first_free(whole.with_stem(f"{whole.stem}-unfinished"))
        stream.seek(0)
        with atomic_write(aside) as copy:
            shutil.copyfileobj(stream, copy)
        warn(f"{aside} has the frames so far; with a checkpoint, a run can be resumed")


Output = NumberedPictures | Video


def output_for(path: StrPath | None, spec: ImageSpec, animation: AnimationSettings) -> Output:
    """Return the output that a path names, once it is sure to be writable."""
    if path is None or video_format(path):
        return Video(path, spec, animation)
    if sum(it[1] is not None for it in _NUMBER.finditer(Path(path).name)) != 1:
        raise InputError(
            f"cannot write {path}: an animation goes to an .mp4, a .webm or a .gif, "
            "or to numbered pictures such as frames/%04d.png"
        )
    return NumberedPictures(path, spec, animation.frames)
