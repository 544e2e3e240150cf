"""Reads and writes a .flame file's view: its frame, its 3D camera and its post symmetry."""

import cmath
import math
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import quoted
from gpu_ifs.formats.flame.dialects import Dialect, tidied
from gpu_ifs.formats.flame.markup import ElementReader
from gpu_ifs.model.camera import Camera, Size, positive
from gpu_ifs.model.flame import NO_ANTIALIAS, Flame
from gpu_ifs.model.flame_view import MAX_SYMMETRY_ORDER, SYMMETRY_KINDS, FlameCamera, PostSymmetry
from gpu_ifs.model.numbers import checked_float, exact
from gpu_ifs.model.variations import checked_setting

_DEFAULT_SCALE = 50


def _setting(flame: ElementReader, name: str, default: float = 0) -> float:
    return checked_setting(flame.number(name, default), name)


def magnification_of(flame: ElementReader, dialect: Dialect) -> Fraction:
    """Return the factor that `zoom` stands for."""
    zoom = checked_float(flame.number("zoom"), "zoom", -100, 100)
    return exact(2 ** (max(zoom, 0) if dialect.name == "fractorium" else zoom))


def read_view(
    flame: ElementReader, size: Size, dialect: Dialect
) -> tuple[Camera, FlameCamera | None]:
    """Return the frame, converted to y up, and the 3D camera if it has one."""
    x, y = flame.numbers("center", 2) if flame.has("center") else (Fraction(0), Fraction(0))
    scale = positive(flame.number("scale", _DEFAULT_SCALE), "scale") * magnification_of(
        flame, dialect
    )
    scale *= positive(flame.number("cam_zoom", 1), "cam_zoom")  # JWildfire's zoom.
    turn = -flame.number("rotate")
    if not flame.has("rotate") and dialect.name == "apophysis":  # Its own `angle` is in radians.
        turn = flame.number("angle") * 180 / exact(math.pi)
    frame = Camera((x, -y), size[1] / scale, rotate=turn)
    perspective = _setting(
        flame, "cam_perspective" if flame.has("cam_perspective") else "cam_persp"
    )
    camera = FlameCamera(
        yaw=_degrees(flame, "cam_yaw"),
        pitch=_degrees(flame, "cam_pitch"),
        perspective=perspective,
        depth_of_field=_setting(flame, "cam_dof"),
    )
    if dialect.name == "jwildfire":
        camera = _with_jwildfires_settings(camera, flame)
        return (frame, None) if camera == FlameCamera() else _rolled(frame, camera, turn)
    if camera == FlameCamera():
        return frame, None
    if camera.depth_of_field and (curve := _setting(flame, "blur_curve")):
        edge = [tidied(_edge_of(side, scale, curve)) for side in size]
        camera = replace(camera, blur_edge=tuple(edge))
    return frame, replace(camera, height=_setting(flame, "cam_zpos"))


def _degrees(flame: ElementReader, name: str) -> float:
    return tidied(math.degrees(_setting(flame, name)))


def _edge_of(pixels: int, scale: Fraction, blur_curve: float) -> float:
    """Fractorium measures from the middle to the edge of a frame with a gutter of 10 pixels."""
    return float((pixels + 20) / scale) * math.sqrt(abs(blur_curve)) / 10


def _with_jwildfires_settings(camera: FlameCamera, flame: ElementReader) -> FlameCamera:
    position = tuple(_setting(flame, f"cam_pos_{axis}") for axis in "xyz")
    camera = replace(camera, bank=_degrees(flame, "cam_roll"), position=position)
    if not camera.depth_of_field:
        return camera
    if (shape := flame.attributes.get("cam_dof_shape", "BUBBLE").strip()) != "BUBBLE":
        flame.warn(f"the depth of field has the shape {quoted(shape)}; drawing it round")
    camera = replace(
        camera,
        depth_of_field=camera.depth_of_field * _setting(flame, "cam_dof_scale", 1),
        blur_fade=_setting(flame, "cam_dof_fade", 1),
    )
    if flame.number("new_dof") != 1:
        return replace(camera, focus=(0, 0, _setting(flame, "cam_zpos")))
    return replace(
        camera,
        focus=tuple(_setting(flame, f"cam_{axis}focus") for axis in "xyz"),
        focus_area=max(_setting(flame, "cam_dof_area", 0.5), 0),
        focus_exponent=_setting(flame, "cam_dof_exponent", 2),
    )


def _rolled(frame: Camera, camera: FlameCamera, degrees: Fraction) -> tuple[Camera, FlameCamera]:
    """Turn the view's places about the origin, with y down.

    In 3D, JWildfire rotates the flame before it shifts and frames it, and we do so afterwards.
    """
    if not degrees:
        return frame, camera
    turn = cmath.rect(1, math.radians(degrees % 360))

    def turned(x: float, y: float, *rest: float) -> tuple[float, ...]:
        place = complex(x, y) * turn
        return tidied(place.real), tidied(place.imag), *rest

    assert frame.center
    x, y = turned(
        checked_setting(frame.center[0], "center"), -checked_setting(frame.center[1], "center")
    )
    moved = replace(camera, position=turned(*camera.position), focus=turned(*camera.focus))
    return replace(frame, center=(exact(x), -exact(y))), moved


def read_symmetry(flame: ElementReader) -> PostSymmetry | None:
    """Return JWildfire's post symmetry, if the flame has one."""
    kind = flame.attributes.get("post_symmetry_type", "").strip().lower() or "none"
    order = min(round(flame.number("post_symmetry_order", 3)), MAX_SYMMETRY_ORDER)
    if kind not in (*SYMMETRY_KINDS, "none"):
        flame.warn(f"the post_symmetry_type {quoted(kind)} is unknown; drawing no copies")
    if kind not in SYMMETRY_KINDS or (kind == "point" and order < 2):
        return None
    center = tuple(_setting(flame, f"post_symmetry_centre_{axis}") for axis in "xy")
    if kind == "point":
        return PostSymmetry(kind, order, center)
    distance = _setting(flame, "post_symmetry_distance", 1.25)
    return PostSymmetry(kind, 2, center, distance, _setting(flame, "post_symmetry_rotation", 6))


def read_antialias(flame: ElementReader, dialect: Dialect) -> tuple[float, float]:
    """Return the share of the samples that JWildfire moves, and how far."""
    if dialect.name != "jwildfire":
        return NO_ANTIALIAS

    def setting(name: str, default: float, most: float) -> float:
        # Old files have it in their xforms.
        given = [it for child in flame.children() if (it := _setting(child, name)) > 0]
        return min(max(given[-1] if given else _setting(flame, name, default), 0), most)

    return setting("antialias_amount", 0.25, 1), setting("antialias_radius", 0.5, 10)


def view_attributes(
    frame: Camera, size: Size, system: object, dialect: Dialect
) -> dict[str, object]:
    """Return the attributes from which the dialect's program gets this view."""
    flame = system if isinstance(system, Flame) else None
    camera = flame.camera if flame and flame.camera != FlameCamera() else None
    if camera and dialect.name == "jwildfire":
        frame, camera = _rolled(frame, camera, -frame.rotate)
    assert frame.center and frame.span
    scale = size[1] * frame.zoom / frame.span
    found: dict[str, object] = {
        "center": (frame.center[0], -frame.center[1]),
        "scale": scale,
        "rotate": -frame.rotate,
        "angle": math.radians(frame.rotate % 360) if dialect.name == "apophysis" else None,
    }
    if camera:
        found |= _camera_attributes(camera, dialect)
        if camera.blur_edge and dialect.name != "jwildfire":
            found["blur_curve"] = (camera.blur_edge[1] / _edge_of(size[1], scale, 1)) ** 2
    if dialect.name == "jwildfire":
        amount, radius = flame.antialias if flame else NO_ANTIALIAS
        found |= {"antialias_amount": amount, "antialias_radius": radius}
    if flame and (symmetry := flame.symmetry):
        settings = {"type": symmetry.kind.upper(), "order": symmetry.order}
        settings |= {"centre_x": symmetry.center[0], "centre_y": symmetry.center[1]}
        settings |= {"distance": symmetry.distance, "rotation": symmetry.rotation}
        found |= {f"post_symmetry_{name}": value for name, value in settings.items()}
    return found


def _camera_attributes(camera: FlameCamera, dialect: Dialect) -> dict[str, object]:
    found: dict[str, object] = {
        "cam_yaw": math.radians(camera.yaw),
        "cam_pitch": math.radians(camera.pitch),
        "cam_perspective": camera.perspective,
        "cam_dof": camera.depth_of_field,
    }
    if dialect.name != "jwildfire":
        return found | {"cam_zpos": camera.height}
    return found | {
        "cam_roll": math.radians(camera.bank),
        **{f"cam_pos_{axis}": it for axis, it in zip("xyz", camera.position, strict=True)},
        **{f"cam_{axis}focus": it for axis, it in zip("xyz", camera.focus, strict=True)},
        "cam_zpos": camera.focus[2],
        "new_dof": int(camera.focus_area is not None),
        "cam_dof_area": camera.focus_area,
        "cam_dof_exponent": camera.focus_exponent,
        "cam_dof_fade": camera.blur_fade,
    }
