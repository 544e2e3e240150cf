"""Everything that a stored picture is made from."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction

from gpu_ifs.errors import InputError
from gpu_ifs.model.camera import Camera, Size, checked_supersample, picture_size, positive
from gpu_ifs.model.motion import Keyframe
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Tone


@dataclass(frozen=True)
class Scene:
    """A named system, with the camera, tone, size and quality that its file gave it.

    `dataclasses.replace(scene, system=other)` draws another system in the same way.

    Args:
        system: A System or a Flame.
        name: What files and the window call the scene.
        camera: The view, as another scene has it. By default it is fitted to the attractor.
        tone: The palette and the exposure, as another scene has them.
        size: The default width and height of a picture.
        spp: The default number of samples for each pixel.
        supersample: The default number of histogram cells along a pixel's side.
        origin: The file and line that the scene came from, for messages.
        keyframe: Its time and its motion blur in an animation, as another scene has them.
    """

    system: System
    name: str = "untitled"
    _: KW_ONLY
    camera: Camera = field(default_factory=Camera)
    tone: Tone = field(default_factory=Tone)
    size: Size | None = None
    spp: Fraction | None = None
    supersample: int | None = None
    origin: str = field(default="", compare=False)
    keyframe: Keyframe = field(default=Keyframe(), compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.system, System):
            raise InputError("a Scene is made from a System; gpu_ifs.load opens a preset or a file")
        if not isinstance(self.name, str):
            raise InputError(f"a Scene's name must be text, not {type(self.name).__name__}")
        for name, kind in (("camera", Camera), ("tone", Tone), ("keyframe", Keyframe)):
            if not isinstance(getattr(self, name), kind):
                raise InputError(
                    f"a Scene's {name} must come from another scene; render takes options"
                )
        # These may be given as render takes them. What is kept can be saved and loaded again.
        vars(self).update(
            size=None if self.size is None else picture_size(self.size),
            spp=positive(self.spp, "spp") if self.spp else None,
            supersample=checked_supersample(self.supersample or None),
        )

    def with_settings(self, settings: Mapping[str, object]) -> "Scene":
        """Return a copy with some settings changed, as `--set` does.

        Args:
            settings: Values by their paths, which follow the keys of a TOML scene. Maps and the
                items of a list count from 1: `{"map.2.variations.julian_power": 5}`.

        Raises:
            InputError: A path leads to no setting, or a value does not suit it.
        """
        if isinstance(settings, Mapping) and not settings:
            return self
        from gpu_ifs.formats.scene.paths import with_settings

        return with_settings(self, settings)


def as_scene(value: object) -> Scene:
    if isinstance(value, System):
        return Scene(value)
    if isinstance(value, Scene):
        return value
    raise InputError(
        f"expected a Scene or a System, not {type(value).__name__}; gpu_ifs.load gives a Scene"
    )
