"""Frames a camera."""

from fractions import Fraction

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box, Camera, Frame, Size, fitted_frame
from gpu_ifs.plan.bounds import visible_box
from gpu_ifs.plan.survey import Survey


def frame(camera: Camera, size: Size, surveyed: Survey) -> Frame:
    if camera.center is not None and camera.span is not None:
        return Frame(camera.center, camera.span / camera.zoom, Fraction(*size), camera.rotate)
    return fitted_frame(camera, size, box_to_fit(camera, surveyed))


def box_to_fit(camera: Camera, surveyed: Survey) -> Box:
    return visible_box(surveyed, AffineMap.from_scale_rotation(rotate=camera.rotate))
