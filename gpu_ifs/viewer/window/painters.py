"""Draws textures in the window: the latest picture, and the geometry tools' layers."""

from collections.abc import Sequence
from typing import Any

import moderngl
import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.tone import Color
from gpu_ifs.shader_files import device_source
from gpu_ifs.viewer.state.handles import MAX_PIXEL_COORDINATE

Area = tuple[int, int, int, int]  # Left, bottom, width and height, as OpenGL has them.

# A compositor would see through any pixel whose alpha fell below 1.
BLENDING = (*moderngl.DEFAULT_BLENDING, moderngl.ZERO, moderngl.ONE)


def load_program(context: Any, name: str) -> Any:
    return context.program(*(device_source(f"window/{name}.{stage}") for stage in ("vert", "frag")))


def fill(context: Any, area: Area, color: Color) -> None:
    """Fill the area with a colour, and set the scissor to it for what is drawn next."""
    context.scissor = area
    context.clear(*(level / 255 for level in color), 1.0, viewport=area)


class Quad:
    """Draws a texture as a parallelogram."""

    def __init__(self, context: Any) -> None:
        self._context, self._program = context, load_program(context, "picture")
        self._corners = context.buffer(np.array([0, 0, 1, 0, 0, 1, 1, 1], np.float32))
        self._strip = context.vertex_array(self._program, [(self._corners, "2f", "corner")])

    def draw(self, texture: Any, size: Size, placement: AffineMap, blends: bool = False) -> None:
        """Draw the texture. `placement` maps its unit square to window pixels."""
        a, b, c, d, e, f = map(float, placement.coefficients)
        # When texels line up with pixels, filtering would only cost time.
        off_grid = (a - texture.width, b, c, abs(d) - texture.height, e - round(e), f - round(f))
        is_aligned = max(map(abs, off_grid)) < 0.05
        texture.filter = (moderngl.NEAREST if is_aligned else moderngl.LINEAR,) * 2
        texture.repeat_x = texture.repeat_y = False
        x, y = 2 / size[0], -2 / size[1]
        columns = (a * x, c * y, 0), (b * x, d * y, 0), (e * x - 1, f * y + 1, 1)
        self._program["placement"].value = tuple(each for column in columns for each in column)
        (self._context.enable if blends else self._context.disable)(moderngl.BLEND)
        self._context.blend_func = BLENDING
        texture.use()
        self._strip.render(moderngl.TRIANGLE_STRIP)


class LayerPainter:
    """Draws translucent images over the picture. It keeps each one's texture while it is shown."""

    def __init__(self, context: Any) -> None:
        self._context, self._quad = context, Quad(context)
        self._textures: dict[int, tuple[Bytes, Any]] = {}

    def paint(self, size: Size, view: AffineMap, layers: Sequence[tuple[Bytes, AffineMap]]) -> None:
        for key in set(self._textures) - {id(pixels) for pixels, _ in layers}:
            self._textures.pop(key)[1].release()
        for pixels, to_world in layers:
            if id(pixels) not in self._textures:
                texture = self._context.texture(pixels.shape[1::-1], 4, pixels.tobytes())
                self._textures[id(pixels)] = pixels, texture
            if max(map(abs, (placement := view @ to_world).coefficients)) < MAX_PIXEL_COORDINATE:
                self._quad.draw(self._textures[id(pixels)][1], size, placement, blends=True)


class PicturePainter:
    """Holds the renderer's latest picture in a texture, and draws it."""

    def __init__(self, context: Any) -> None:
        self._context, self._quad = context, Quad(context)
        self._texture = context.texture((1, 1), 4)

    def upload(self, pixels: Bytes) -> None:
        if not pixels.size:
            return
        if self._texture.size == pixels.shape[1::-1]:
            self._texture.write(pixels)
        else:
            self._texture.release()
            self._texture = self._context.texture(pixels.shape[1::-1], 4, pixels)

    def paint(
        self, size: Size, background: Color, placement: AffineMap | None, panel_width: int = 0
    ) -> None:
        self._context.viewport = (0, 0, *size)
        fill(self._context, (panel_width, 0, max(size[0] - panel_width, 0), size[1]), background)
        if placement:
            self._quad.draw(self._texture, size, placement)

    def snapshot(self, size: Size, background: Color, placement: AffineMap | None) -> Bytes:
        """Return the RGBA pixels that `paint` would show.

        They are drawn off screen, because a covered window has no pixels to read.
        """
        target = self._context.renderbuffer(size)
        framebuffer = self._context.framebuffer(target)
        try:
            framebuffer.use()
            self.paint(size, background, placement)
            rows = np.frombuffer(framebuffer.read(components=4), np.uint8)
        finally:
            self._context.screen.use()
            framebuffer.release()
            target.release()
        return rows.reshape(size[1], size[0], 4)[::-1]
