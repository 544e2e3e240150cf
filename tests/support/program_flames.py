"""Flames of our own that each use one feature of Fractorium or JWildfire.

tests/data/programs/pictures.npz holds those programs' pictures of them, as means of 8x8 blocks.
"""

from support.flames import PALETTE, RAMP, flame, tag, xform

FRACTORIUM, JWILDFIRE = "EMBER-LNX-25.25.12.1", "JWildfire V9.00"
SIZE, QUALITY = (192, 144), 100

_SECOND_PALETTE = "\n".join(
    f'<color index="{i}" rgb="250 {i} {b}"/>' for i, (_, _, b) in enumerate(RAMP)
)


_JWILDFIRES_SHIFTS = {"jwildfire contrast": 0.25, "jwildfire filter": -0.5}


def is_off_by(name):
    """Return how many pixels to the right and down a program's picture lies."""
    return 0 if name.startswith("fractorium") else _JWILDFIRES_SHIFTS.get(name, 0.5)


def _body(first=(), second=(), third=()):
    """Return three xforms, with more attributes for each."""
    usual = [
        {"color": 0, "symmetry": 0.2, "color_speed": 0.4, "spherical": 0.3, "linear": 0.5},
        {"color": 1, "symmetry": 0, "color_speed": 0.5, "swirl": 0.8, "weight": 0.6},
        {"color": 0.5, "symmetry": 0.6, "color_speed": 0.2, "julia": 0.9, "weight": 0.4},
    ]
    coefs = "0.7 0.2 -0.3 0.6 0.4 -0.2", "0.5 -0.4 0.3 0.7 -0.5 0.1", "0.9 0.1 0.2 -0.8 0.1 0.6"
    rows = zip(usual, (first, second, third), coefs, strict=True)
    return "".join(xform(**own | dict(more), coefs=numbers) for own, more, numbers in rows)


def _final(**attributes):
    usual = {"color": 0, "symmetry": 1, "color_speed": 0, "coefs": "1 0 0 1 0 0"}
    return xform("finalxform", **usual | attributes)


def _flame(version, body=None, **settings):
    usual = {"size": "{} {}".format(*SIZE), "scale": 50, "quality": QUALITY, "background": "0 0 0"}
    usual |= {"brightness": 4, "gamma": 3, "estimator_radius": 0, "filter": 0.5, "new_linear": 1}
    usual |= {"antialias_amount": 0, "filter": 0} if version == JWILDFIRE else {}
    return flame(body or _body(), version=version, **usual | settings)


def _layers(*layers, **settings):
    parts = (f"{tag('layer', **own)}>{body}{colors}</layer>" for own, body, colors in layers)
    text = _flame(JWILDFIRE, "".join(parts), **settings).replace(f"</layer>{PALETTE}", "</layer>")
    return text.replace("<flame ", "<jwf-flame ").replace("</flame>", "</jwf-flame>")


_SOLID = _body({"zcone": 0.3}, {"ztranslate": -0.2}, {"hemisphere": 0.4})
_TILT = {"cam_pitch": 0.9, "cam_yaw": 0.6, "cam_perspective": 0.25, "rotate": 25}
_CORNERS = {"ul": "0.5 0 0", "ur": "0 0.4 0", "ll": "0 0 0.6", "lr": "0.3 0.3 0", "cc": "0 0 0"}
_GRADIENT = {f"background_{place}": color for place, color in _CORNERS.items()}
_OFF_CENTRE = {"post_symmetry_centre_x": 0.6, "post_symmetry_centre_y": -0.3, "scale": 30}
_MIRRORS = {"post_symmetry_distance": 1.4, "post_symmetry_rotation": 25, **_OFF_CENTRE}
_CROP = {"post_crop": 1, "post_crop_left": 0.1, "post_crop_zero": 1}

FLAMES = {
    "fractorium chains": _flame(
        FRACTORIUM,
        _body(
            {"post_swirl": 1, "post_sinusoidal": 1.2, "pre_bubble": 2, "pre_horseshoe": 1},
            {"post_sinusoidal": 1.2, "post_swirl": 1, "pre_horseshoe": 1, "pre_bubble": 2},
            {"pre_blur": 0.3},
        ),
    ),
    "fractorium camera": _flame(FRACTORIUM, _SOLID, **_TILT, cam_zpos=0.3),
    "fractorium depth of field": _flame(FRACTORIUM, _SOLID, **_TILT, cam_dof=5),
    "fractorium blur curve": _flame(FRACTORIUM, _SOLID, **_TILT, cam_dof=2, blur_curve=2),
    "fractorium flatten": _flame(
        FRACTORIUM, _body({"flatten": 1, "zcone": 1}, {"ztranslate": 0.5}), **_TILT
    ),
    "fractorium direct colour": _flame(
        FRACTORIUM, _body({"dc_linear": 0.2}, {"dc_linear": 0.1, "var_color": 0.4})
    ),
    "fractorium smartcrop": _flame(
        FRACTORIUM,
        _body(
            {"post_smartcrop": 1, "post_smartcrop_cropmode": 2, "post_smartcrop_static": 2},
            {"post_smartcrop": 1, "post_smartcrop_cropmode": 2, "post_smartcrop_static": 2}
            | {"post_smartcrop_radius": 0.5, "post_smartcrop_power": 3},
        ),
    ),
    "fractorium curves": _flame(
        FRACTORIUM,
        overall_curve="0 0 0.2 0.4 0.5 0.6 0.8 0.7 1 1",
        blue_curve="0 0.1 0.3 0.1 0.6 0.9 0.9 1 1 0.8",
    ),
    "fractorium dead end": _flame(FRACTORIUM, _body((), {"chaos": "0 0 0"}, {"chaos": "0 0 0"})),
    "fractorium point filter": _flame(FRACTORIUM, filter=0, supersample=3, gamma=6),
    "jwildfire priorities": _flame(
        JWILDFIRE,
        _body(
            {"bubble": 0.8, "bubble_fx_priority": -1, "bubble#1#": 0.5},
            {"sinusoidal": 0.6, "sinusoidal_fx_priority": 1, "post_curl": 1, "post_curl_c1": 0.4},
        ),
    ),
    "jwildfire camera": _flame(
        JWILDFIRE, _SOLID, **_TILT, cam_roll=0.4, cam_pos_x=0.5, cam_pos_y=-0.2, cam_pos_z=0.3
    ),
    "jwildfire loses z": _flame(JWILDFIRE, _SOLID, **_TILT, new_linear=0),
    "jwildfire depth of field": _flame(JWILDFIRE, _SOLID, **_TILT, cam_dof=4, cam_zpos=0.8),
    "jwildfire focus": _flame(
        JWILDFIRE, _SOLID, **_TILT, cam_dof=3, new_dof=1, cam_xfocus=0.7, cam_dof_fade=0.3
    ),
    "jwildfire planes": _flame(
        JWILDFIRE,
        _body(
            {"yzCoefs": "0.8 0.5 -0.4 0.7 0.2 0.3", "zxPost": "0.9 -0.3 0.5 0.8 -0.2 0.1"},
            {"zxCoefs": "0.7 0.6 -0.5 0.8 0.1 -0.3", "yzPost": "0.9 -0.4 0.3 0.8 0.3 0.2"},
        ),
        **_TILT,
    ),
    "jwildfire finals": _flame(
        JWILDFIRE,
        _body()
        + _final(swirl=1, color=1, symmetry=0)
        + _final(bubble=2, coefs="1 0 0 1 0.6 0", color_type="DIFFUSION", symmetry=0.3),
    ),
    "jwildfire hidden points": _flame(JWILDFIRE, _body(_CROP, {"crop": 1, "crop_right": 0.3})),
    "jwildfire colour types": _flame(
        JWILDFIRE,
        _body(
            {"color_type": "TARGET", "targetcolor": "1 1 0"},
            {"color_type": "CYCLIC", "symmetry": 0.3},
            {"color_type": "NONE"},
        ),
    ),
    "jwildfire more colour types": _flame(
        JWILDFIRE, _body({"color_type": "TARGETG"}, {"color_type": "DISTANCE", "color": 0.2})
    ),
    "jwildfire direct colour": _flame(
        JWILDFIRE, _body({"dc_linear": 0}) + _final(dc_linear=1, dc_linear_angle=1)
    ),
    "jwildfire layers": _layers(
        ({"weight": 1, "visible": 1}, _body() + _final(linear=0.7, post="1 0 0 1 -0.8 0"), PALETTE),
        ({"weight": 1, "visible": 0}, xform(blur=2, coefs="1 0 0 1 0 0"), PALETTE),
        ({"weight": 1.6, "density": 0.7}, _body() + _final(bubble=1), _SECOND_PALETTE),
    ),
    "jwildfire point symmetry": _flame(
        JWILDFIRE, post_symmetry_type="POINT", post_symmetry_order=3, **_OFF_CENTRE
    ),
    "jwildfire x mirror": _flame(JWILDFIRE, post_symmetry_type="X_AXIS", **_MIRRORS),
    "jwildfire y mirror": _flame(JWILDFIRE, post_symmetry_type="Y_AXIS", **_MIRRORS),
    "jwildfire gradient": _flame(JWILDFIRE, background_type="GRADIENT_2X2", **_GRADIENT),
    "jwildfire centred gradient": _flame(JWILDFIRE, background_type="GRADIENT_2X2_C", **_GRADIENT),
    "jwildfire saturation": _flame(JWILDFIRE, saturation=0.4),
    "jwildfire white level": _flame(JWILDFIRE, white_level=110, balancing_blue=0.6),
    "jwildfire contrast": _flame(JWILDFIRE, contrast=0.05, oversample=2),
    "jwildfire antialias": _flame(JWILDFIRE, antialias_amount=0.6, antialias_radius=0.9),
    "jwildfire filter": _flame(JWILDFIRE, filter=1.6, filter_kernel="GAUSSIAN"),
    "jwildfire glow": _flame(JWILDFIRE, low_density_brightness=8),
}
