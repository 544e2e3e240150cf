"""Draws Dear ImGui's triangles.

With software OpenGL the panel would cost more than all the rest of a frame. So it is kept in a
texture, of which only the part that has changed is drawn again.
"""

import ctypes
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray
from slimgui import imgui

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.viewer.ui.gui import PANEL
from gpu_ifs.viewer.window.painters import BLENDING, Area, Quad, fill, program

Vertices = NDArray[np.uint32]  # A row each: x and y as floats, two of the atlas, and a colour.


class WidgetPainter:
    def __init__(self, context: Any) -> None:
        self._context, self._program, self._quad = context, program(context, "gui"), Quad(context)
        self._vertices = context.buffer(reserve=1, dynamic=True)
        self._indices = context.buffer(reserve=1, dynamic=True)
        layout = (self._vertices, "2f 2f 4f1", "position", "atlas_position", "vertex_color")
        self._triangles = context.vertex_array(
            self._program, [layout], self._indices, imgui.INDEX_SIZE
        )
        self._atlases: dict[int, Any] = {}
        self._panel = context.framebuffer(context.texture((1, 1), 4))
        self._panel_vertices: Vertices = np.empty((0, 5), np.uint32)
        self._panel_setting: object = None

    def paint(self, size: Size, drawing: imgui.DrawData, panel_width: int) -> None:
        def is_in_panel(layer: Any) -> bool:
            return bool(_vertices(layer).view(np.float32)[:, 0].max() <= panel_width)

        for atlas in drawing.textures or ():
            self._refresh(atlas)
        layers = [layer for layer in drawing.commands_lists if layer.vtx_buffer_size]
        if panel_width:
            first = next((at for at, layer in enumerate(layers) if is_in_panel(layer)), len(layers))
            in_panel = list(takewhile(is_in_panel, layers[first:]))
            del layers[first : first + len(in_panel)]
            self._update_panel(in_panel, (panel_width, size[1]))
            self._context.scissor = (0, 0, *size)
            upright = AffineMap(panel_width, 0, 0, -size[1], 0, size[1])
            self._quad.draw(self._panel.color_attachments[0], size, upright)
        self._draw(layers, size, Region(0, 0, *size))

    def _update_panel(self, layers: Sequence[Any], size: Size) -> None:
        vertices = np.concatenate([self._panel_vertices[:0], *map(_vertices, layers)])
        commands = (command for layer in layers for command in layer.commands)
        setting = size, [(each.clip_rect, each.tex_ref.get_tex_id()) for each in commands]
        is_alike = setting == self._panel_setting
        damage = (
            changed_region(self._panel_vertices, vertices, size)
            if is_alike
            else Region(0, 0, *size)
        )
        self._panel_vertices, self._panel_setting = vertices, setting
        if self._panel.size != size:
            self._panel.color_attachments[0].release()
            self._panel.release()
            self._panel = self._context.framebuffer(self._context.texture(size, 4))
        if damage.width > 0 and damage.height > 0:
            self._panel.use()
            fill(self._context, _area(damage, size), PANEL)
            self._draw(layers, size, damage)
            self._context.screen.use()

    def _draw(self, layers: Sequence[Any], size: Size, within: Region) -> None:
        self._program["window_size"].value = size
        self._context.enable(moderngl.BLEND)
        self._context.blend_func = BLENDING
        for layer in layers:
            vertices = _vertices(layer)
            indices = _memory(layer.idx_buffer_data, layer.idx_buffer_size * imgui.INDEX_SIZE)
            _upload(self._vertices, vertices)
            for command in layer.commands:
                clip = Region(*map(int, command.clip_rect)).within(within)
                own = indices.view(f"u{imgui.INDEX_SIZE}")[command.idx_offset :][
                    : command.elem_count
                ]
                # Most of the cost is for each triangle, even for one that the scissor cuts away.
                first, second, third = vertices.view(np.float32)[own, 1].reshape(-1, 3).T
                above = (first < clip.top) & (second < clip.top) & (third < clip.top)
                below = (first > clip.bottom) & (second > clip.bottom) & (third > clip.bottom)
                wanted = own.reshape(-1, 3)[~(above | below)]
                if wanted.size and clip.width > 0 and clip.height > 0:
                    _upload(self._indices, wanted)
                    self._context.scissor = _area(clip, size)
                    self._atlases[command.tex_ref.get_tex_id()].use()
                    self._triangles.render(moderngl.TRIANGLES, wanted.size)

    def _refresh(self, atlas: imgui.TextureData) -> None:
        """Glyphs are added to an atlas as they are first needed."""
        status = imgui.TextureStatus
        if atlas.status == status.WANT_CREATE:
            texture = self._context.texture((atlas.width, atlas.height), 4, atlas.get_pixels())
            self._atlases[texture.glo] = texture
            atlas.set_tex_id(texture.glo)
            atlas.set_status(status.OK)
        elif atlas.status == status.WANT_UPDATES:
            self._atlases[atlas.get_tex_id()].write(atlas.get_pixels())
            atlas.set_status(status.OK)
        elif atlas.status == status.WANT_DESTROY and atlas.unused_frames > 0:
            if texture := self._atlases.pop(atlas.get_tex_id(), None):
                texture.release()
            atlas.set_tex_id(0)
            atlas.set_status(status.DESTROYED)


def changed_region(old: Vertices, new: Vertices, size: Size) -> Region:
    """Around all that lies between the two lists' common start and their common end."""
    count = min(len(old), len(new))
    same_start = np.append((old[:count] == new[:count]).all(axis=1), False).argmin()
    if same_start == len(old) == len(new):
        return Region(0, 0, 0, 0)
    same_end = np.append((old[::-1][:count] == new[::-1][:count]).all(axis=1), False).argmin()
    same_end = min(same_end, count - same_start)
    # A quad's other corners may be unchanged.
    parts = [each[max(same_start - 3, 0) : len(each) - same_end + 3] for each in (old, new)]
    places = np.concatenate(parts).view(np.float32)[:, :2]
    sides = map(int, (*places.min(axis=0), *places.max(axis=0)))
    return Region(*sides).grown(2, size)


def _upload(buffer: Any, contents: NDArray[Any]) -> None:
    buffer.orphan(contents.nbytes)
    buffer.write(contents)


def _area(region: Region, size: Size) -> Area:
    return region.left, size[1] - region.bottom, region.width, region.height


def _vertices(layer: Any) -> Vertices:
    data = _memory(layer.vtx_buffer_data, layer.vtx_buffer_size * imgui.VERTEX_SIZE)
    return data.view(np.uint32).reshape(layer.vtx_buffer_size, -1)


def _memory(address: int, size: int) -> NDArray[np.uint8]:
    # Not a ctypes array, each length of which is a new type that is kept.
    return np.frombuffer(ctypes.string_at(address, size), np.uint8)
