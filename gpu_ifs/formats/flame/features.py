"""Which programs can draw each thing that a scene uses."""

from gpu_ifs.model.affine import IDENTITY
from gpu_ifs.model.catalogue import named_phase
from gpu_ifs.model.flame import Flame, all_xforms
from gpu_ifs.model.flame_view import FlameCamera
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Flam3Look
from gpu_ifs.model.variations import Variation, terms_of
from gpu_ifs.model.xform import PLANES

Programs = tuple[str, ...]

_JWILDFIRE = ("jwildfire",)
_FRACTORIUM = ("fractorium", "apophysis")  # Apophysis has these too, if it has the plugins.


def features_of(scene: Scene) -> dict[str, Programs]:
    """Return the dialects that have each feature, leaving out most of those that all have."""
    look = scene.tone.flam3 or Flam3Look()
    used = {
        "contrast": (look.contrast != 1, ("flam3", "apophysis", "jwildfire")),
        "glow": (look.glow, _JWILDFIRE),
        "color_gain": (look.color_gain != 1, _JWILDFIRE),
        "saturation": (look.saturation != 1, _JWILDFIRE),
        "background_gradient": (look.background_gradient, _JWILDFIRE),
        "curves": (look.curves, _FRACTORIUM),
        "point filter": (look.filter_shape == "point", ("fractorium",)),
    }
    found: dict[str, Programs] = {name: has for name, (is_used, has) in used.items() if is_used}
    return found | _flame_features(scene.system) if isinstance(scene.system, Flame) else found


def _flame_features(flame: Flame) -> dict[str, Programs]:
    xforms, camera = all_xforms(flame), flame.camera or FlameCamera()
    is_jwildfires = camera.bank or any(camera.position) or camera.focus_area is not None
    used = {
        "layers": (flame.layers, _JWILDFIRE),
        "later_finals": (flame.later_finals, _JWILDFIRE),
        "antialias": (any(flame.antialias), _JWILDFIRE),
        "symmetry": (flame.symmetry, _JWILDFIRE),
        "camera_3d": (camera != FlameCamera(), _JWILDFIRE + _FRACTORIUM * (not is_jwildfires)),
        "camera height": (camera.height, _FRACTORIUM),
        "yz and zx": (any(getattr(it, n) != IDENTITY for it in xforms for n in PLANES), _JWILDFIRE),
        "color_type": (any(each.color_type != "diffusion" for each in xforms), _JWILDFIRE),
        "direct_color": (any(each.direct_color != 1 for each in xforms), _FRACTORIUM),
    }
    found: dict[str, Programs] = {name: has for name, (is_used, has) in used.items() if is_used}
    for term in (term for xform in xforms for term in terms_of(xform.variations)):
        found[term.name] = tuple(it for it in _programs(term) if it in found.get(term.name, (it,)))
    return found


def _programs(term: Variation) -> Programs:
    programs = [it for it in term.spec.programs if it != "flam3" or term.is_flam3s]
    if term.key.repeat or term.phase is not named_phase(term.key):
        return _JWILDFIRE * ("jwildfire" in programs)
    return (*programs, *["apophysis"] * ("fractorium" in programs))
