"""Sorts a flame's attributes and tags: each is drawn, or is harmless, or is named in a warning."""

import re
from collections.abc import Sequence

from gpu_ifs.errors import InputError, quoted_list
from gpu_ifs.formats.flame.markup import ElementReader

# The reader draws these, refuses them, or has a warning of its own for them.
_READ = re.compile(
    r"name|version|size|center|scale|zoom|rotate|angle|quality|(?:super|over)sample|passes|soloxform"
    r"|background(?:_(?:type|ul|ur|ll|lr|cc))?|brightness|gamma|gamma_threshold|vibrancy|highlight_power"
    r"|filter|filter_shape|estimator_(?:radius|minimum|curve)|palette|palette_mode|hue"
    r"|cam_(?:zoom|pitch|yaw|persp|perspective|dof|zpos)|post_symmetry_\w+|new_linear|blur_curve"
    r"|curves|(?:overall|red|green|blue)_curve|contrast"
)
_READ_IN_JWILDFIRE = re.compile(
    r"white_level|balancing_(?:red|green|blue)|low_density_brightness|saturation|smooth_gradient"
    r"|cam_(?:roll|pos_[xyz])"
)
# These do not change a still 2D picture beyond its noise and sharpness.
_HARMLESS = re.compile(
    "|".join(
        (
            # Notes, records, and editors' settings.
            r"nick|url|id|gen|notes|brood|genebank|plugins|xmlns.*|meta_info_\w+|flam3h_\w+|\w+_profile",
            r".*[ #].*|grad_edit_\w+|zbuffer_\w+|bg_transparency|layer_name|smooth_gradient",
            # Animation.
            r"time|frame|frame_count|fps|temporal_\w+|(?:palette_)?interpolation\w*|hsv_rgb_palette_blend",
            r"stagger|rotations\w*|seconds_per_rotation|\w*rotate_xforms_cw|blend_seconds|linear_blend",
            r"animations|motion_blur_(?:timestep|decay)|\w+Curve_\w+",
            # Sampling and sharpening.
            r"batches|sub_batch_size|fuse|enable_de|de_\w+|antialias_\w+|\w*denoiser\w*",
            r"filter_(?:type|kernel|sharpness|low_density|indicator)",
            # These act only along with JWildfire's 3D, or with one of the settings below.
            r"preserve_z|new_dof|cam_(?:[xyz]focus|dof_\w+|zdim(?:color|dist))",
            r"stereo3d_\w+|post_blur_\w+|post_bokeh_\w+|mixer_\w+|sld_\w+|shading_\w+",
            r"gradient_map_\w+",
        )
    )
)
# These are not drawn, so each gets a warning unless it has one of its neutral values.
_NEUTRAL: dict[str, tuple[float | str, ...]] = {
    **dict.fromkeys(("saturation", "fg_opacity", "rand_range"), (1,)),
    **dict.fromkeys(("balancing_red", "balancing_green", "balancing_blue"), (1,)),
    **dict.fromkeys(("cam_pos_x", "cam_pos_y", "cam_pos_z", "cam_roll", "cam_bank"), (0,)),
    **dict.fromkeys(("cam_zdimish", "logscale_k2"), (0,)),
    **dict.fromkeys(("post_blur_radius", "motion_blur_length", "solid_rendering"), (0,)),
    "sld_render_enabled": (0,),
    "stereo3d_mode": ("NONE",),
    **dict.fromkeys(("background_image", "gradient_map"), ()),
    "cam_dist": (0, 1),
    "low_density_brightness": (0, 0.24),
    "mixer_mode": ("OFF",),
    "shading_shading": ("FLAT",),
}
_NEUTRAL_IN_XFORM: dict[str, tuple[float | str, ...]] = {
    **dict.fromkeys(("mod_gamma", "mod_contrast", "mod_saturation", "mod_hue"), (0,)),
    "wfield_type": ("NONE",),
}
_NEUTRAL_IN_LAYER: dict[str, tuple[float | str, ...]] = {"gradient_map": ()}
_TAGS = (
    "xform",
    "finalxform",
    "symmetry",
    "palette",
    "color",
    "colors",
    "layer",
    "motion",
    "flame_motion",
)


def warn_of_undrawn(flame: ElementReader, children: Sequence[ElementReader], dialect: str) -> None:
    """Name, in one warning, all that may change the picture and that the reader passes over."""
    names = []
    for name in filter(flame.has, flame.attributes):
        if dialect == "jwildfire" and _READ_IN_JWILDFIRE.fullmatch(name):
            continue
        if name in _NEUTRAL:
            if not _is_neutral(flame, name, _NEUTRAL[name]):
                names.append(name)
        elif not (_READ.fullmatch(name) or _HARMLESS.fullmatch(name[:100])):
            names.append(name)
    for child in children:
        tag = child.element.tag
        neutral = _NEUTRAL_IN_LAYER if tag == "layer" else _NEUTRAL_IN_XFORM
        names += [
            name
            for name in neutral
            if child.has(name) and not _is_neutral(child, name, neutral[name])
        ]
        is_misspelt_map = (
            "coefs" in child.attributes and "xform" not in tag
        )  # It has its own warning.
        if tag not in _TAGS and child.attributes and not is_misspelt_map:
            names.append(f"<{tag}>")
    if names:
        listed = quoted_list(list(dict.fromkeys(names)), limit=30)
        flame.warn(f"drawing the flame without {listed}, so it may look different")


def _is_neutral(element: ElementReader, name: str, neutral: tuple[float | str, ...]) -> bool:
    try:
        return (
            element.attributes[name].strip().upper() in neutral
            or float(element.number(name)) in neutral
        )
    except (InputError, OverflowError):
        return False
