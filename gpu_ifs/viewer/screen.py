"""Draws the latest picture where the view now has it, and the widgets over that."""

import ctypes
from typing import Any

import moderngl
import numpy as np
from slimgui import imgui

from gpu_ifs.backends.base import Bytes
from gpu_ifs.backends.source import device_source
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.tone import Color


def _program(context: Any, name: str) -> Any:
    return context.program(
        device_source(f"window/{name}.vert"), device_source(f"window/{name}.frag")
    )


def _clamped(texture: Any) -> Any:
    texture.repeat_x = texture.repeat_y = False
    return texture


class PicturePainter:
    def __init__(self, context: Any) -> None:
        self._context, self._texture = context, _clamped(context.texture((1, 1), 4))
        self._program = _program(context, "picture")
        self._corners = context.buffer(np.array([0, 0, 1, 0, 0, 1, 1, 1], np.float32))
        self._quad = context.vertex_array(self._program, [(self._corners, "2f", "corner")])

    def take(self, pixels: Bytes) -> None:
        if not pixels.size:
            return
        if self._texture.size == pixels.shape[1::-1]:
            self._texture.write(pixels)
        else:
            self._texture.release()
            self._texture = _clamped(self._context.texture(pixels.shape[1::-1], 4, pixels))

    def paint(self, size: Size, background: Color, placement: AffineMap | None) -> None:
        """`placement` is from the picture's unit square to the window's pixels."""
        self._context.viewport = (0, 0, *size)
        self._context.scissor = (0, 0, *size)
        self._context.clear(*(level / 255 for level in background), 1.0)
        if placement is None:
            return
        a, b, c, d, e, f = (float(each) for each in placement.coefficients)
        # Pixel for pixel, filtering would only cost time.
        off_grid = (
            a - self._texture.width,
            b,
            c,
            d - self._texture.height,
            e - round(e),
            f - round(f),
        )
        is_aligned = max(map(abs, off_grid)) < 0.05
        self._texture.filter = (moderngl.NEAREST if is_aligned else moderngl.LINEAR,) * 2
        across, down = 2 / size[0], -2 / size[1]
        columns = (
            a * across,
            c * down,
            0,
            b * across,
            d * down,
            0,
            e * across - 1,
            f * down + 1,
            1,
        )
        self._program["placement"].value = columns
        self._context.disable(moderngl.BLEND)
        self._texture.use()
        self._quad.render(moderngl.TRIANGLE_STRIP)

    def snapshot(self, size: Size, background: Color, placement: AffineMap | None) -> Bytes:
        """What `paint` shows. It is drawn aside, as a covered window has no pixels to read."""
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


class WidgetPainter:
    def __init__(self, context: Any) -> None:
        self._context, self._program = context, _program(context, "gui")
        self._vertices = context.buffer(reserve=1, dynamic=True)
        self._indices = context.buffer(reserve=1, dynamic=True)
        layout = (self._vertices, "2f 2f 4f1", "position", "atlas_position", "vertex_color")
        self._triangles = context.vertex_array(
            self._program, [layout], self._indices, imgui.INDEX_SIZE
        )
        self._atlases: dict[int, Any] = {}

    def paint(self, size: Size, drawing: imgui.DrawData) -> None:
        for atlas in drawing.textures or ():
            self._refresh(atlas)
        self._program["window_size"].value = size
        self._context.enable(moderngl.BLEND)
        # A compositor would see through any pixel whose alpha fell below 1.
        self._context.blend_func = (*moderngl.DEFAULT_BLENDING, moderngl.ZERO, moderngl.ONE)
        for layer in drawing.commands_lists:
            _fill(self._vertices, layer.vtx_buffer_data, layer.vtx_buffer_size * imgui.VERTEX_SIZE)
            _fill(self._indices, layer.idx_buffer_data, layer.idx_buffer_size * imgui.INDEX_SIZE)
            for command in layer.commands:
                left, top, right, bottom = map(int, command.clip_rect)
                if command.elem_count and left < right and top < bottom:
                    self._context.scissor = (left, size[1] - bottom, right - left, bottom - top)
                    self._atlases[command.tex_ref.get_tex_id()].use()
                    self._triangles.render(
                        moderngl.TRIANGLES, command.elem_count, command.idx_offset
                    )

    def _refresh(self, atlas: imgui.TextureData) -> None:
        """Glyphs are added to an atlas as they are first needed."""
        if atlas.status == imgui.TextureStatus.WANT_CREATE:
            texture = self._context.texture((atlas.width, atlas.height), 4, atlas.get_pixels())
            self._atlases[texture.glo] = texture
            atlas.set_tex_id(texture.glo)
        elif atlas.status == imgui.TextureStatus.WANT_UPDATES:
            self._atlases[atlas.get_tex_id()].write(atlas.get_pixels())
        elif atlas.status == imgui.TextureStatus.WANT_DESTROY and atlas.unused_frames > 0:
            if texture := self._atlases.pop(atlas.get_tex_id(), None):
                texture.release()
            atlas.set_tex_id(0)
            atlas.set_status(imgui.TextureStatus.DESTROYED)
            return
        else:
            return
        atlas.set_status(imgui.TextureStatus.OK)


def _fill(buffer: Any, address: int, size: int) -> None:
    if size:
        buffer.orphan(size)
        buffer.write((ctypes.c_char * size).from_address(address))
