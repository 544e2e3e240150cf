"""Draws in the window: the latest picture, the geometry tools' layers, and the widgets."""

import ctypes
import operator
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray
from slimgui import imgui

from gpu_ifs.arrays import Bytes
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Color
from gpu_ifs.shader_files import device_source
from gpu_ifs.viewer.state.handles import MAX_PIXEL_COORDINATE
from gpu_ifs.viewer.ui.gui import PANEL_COLOR

Area = tuple[int, int, int, int]  # Left, bottom, width and height, as OpenGL has them.

# A compositor would see through any pixel whose alpha fell below 1.
BLENDING = (*moderngl.DEFAULT_BLENDING, moderngl.ZERO, moderngl.ONE)

# Each row holds a position (2 floats), an atlas position (2 floats) and a packed colour.
Vertices = NDArray[np.uint32]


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

    def draw(
        self,
        texture: Any,
        size: Size,
        placement: AffineMap,
        blends: bool = False,
        used: Size | None = None,
    ) -> None:
        """Draw the texture, or its `used` corner. `placement` maps that to window pixels."""
        a, b, c, d, e, f = map(float, placement.coefficients)
        width, height = used or texture.size
        self._program["extent"].value = width / texture.width, height / texture.height
        self._program["last_texel"].value = (
            (width - 0.5) / texture.width,
            (height - 0.5) / texture.height,
        )
        # When texels line up with pixels, filtering would only cost time.
        off_grid = (a - width, b, c, abs(d) - height, e - round(e), f - round(f))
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
    """Holds the renderer's latest picture in a texture, and draws it.

    Pictures are cropped, so their size changes as the view moves. The texture only grows.
    """

    def __init__(self, context: Any) -> None:
        self._context, self._quad = context, Quad(context)
        self._texture, self._used = context.texture((1, 1), 4), (1, 1)

    def upload(self, pixels: Bytes, window: Size) -> None:
        """Take a new picture. Room is made for one as large as the window."""
        if not pixels.size:
            return
        self._used = pixels.shape[1], pixels.shape[0]
        if any(map(operator.gt, self._used, self._texture.size)):
            size = tuple(map(max, self._used, self._texture.size, window))
            self._texture.release()
            self._texture = self._context.texture(size, 4)
        self._texture.write(pixels, viewport=self._used)

    def paint(
        self, size: Size, background: Color, placement: AffineMap | None, panel_width: int = 0
    ) -> None:
        self._context.viewport = (0, 0, *size)
        fill(self._context, (panel_width, 0, max(size[0] - panel_width, 0), size[1]), background)
        if placement:
            self._quad.draw(self._texture, size, placement, used=self._used)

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


class WidgetPainter:
    """Draws Dear ImGui's triangles.

    With software OpenGL the panel would cost more than all the rest of a frame. So it is kept in a
    texture, of which only the part that has changed is drawn again.
    """

    def __init__(self, context: Any) -> None:
        self._context, self._program, self._quad = (
            context,
            load_program(context, "gui"),
            Quad(context),
        )
        self._vertices = context.buffer(reserve=1, dynamic=True)
        self._indices = context.buffer(reserve=1, dynamic=True)
        layout = (self._vertices, "2f 2f 4f1", "position", "atlas_position", "vertex_color")
        self._triangles = context.vertex_array(
            self._program, [layout], self._indices, imgui.INDEX_SIZE
        )
        self._atlases: dict[int, Any] = {}
        self._images: dict[int, tuple[Bytes, Any]] = {}
        self._panel = context.framebuffer(context.texture((1, 1), 4))
        self._panel_vertices: Vertices = np.empty((0, 5), np.uint32)
        self._panel_layout: object = None

    def set_images(self, images: Mapping[int, Bytes]) -> None:
        """Keep a texture for each of these images, by its ID, and for no others."""
        for key in self._images.keys() - images.keys():
            self._images.pop(key)[1].release()
        for key in images.keys() - self._images.keys():
            height, width, channels = images[key].shape
            texture = self._context.texture((width, height), channels, images[key].tobytes())
            texture.repeat_x = texture.repeat_y = False
            self._images[key] = images[key], texture

    def paint(self, size: Size, draw_data: imgui.DrawData, panel_width: int) -> None:
        def is_in_panel(draw_list: Any) -> bool:
            return bool(_vertices(draw_list).view(np.float32)[:, 0].max() <= panel_width)

        for atlas in draw_data.textures or ():
            self._sync_atlas(atlas)
        draw_lists = [
            draw_list for draw_list in draw_data.commands_lists if draw_list.vtx_buffer_size
        ]
        if panel_width:
            first = next(
                (at for at, draw_list in enumerate(draw_lists) if is_in_panel(draw_list)),
                len(draw_lists),
            )
            in_panel = list(takewhile(is_in_panel, draw_lists[first:]))
            del draw_lists[first : first + len(in_panel)]
            self._update_panel(in_panel, (panel_width, size[1]))
            self._context.scissor = (0, 0, *size)
            upright = AffineMap(panel_width, 0, 0, -size[1], 0, size[1])
            self._quad.draw(self._panel.color_attachments[0], size, upright)
        self._draw(draw_lists, size, Region(0, 0, *size))

    def _update_panel(self, draw_lists: Sequence[Any], size: Size) -> None:
        """Draw the changed part of the panel into its texture."""
        vertices = np.concatenate([self._panel_vertices[:0], *map(_vertices, draw_lists)])
        commands = (command for draw_list in draw_lists for command in draw_list.commands)
        layout = size, [(each.clip_rect, each.tex_ref.get_tex_id()) for each in commands]
        is_same_layout = layout == self._panel_layout
        damage = (
            changed_region(self._panel_vertices, vertices, size)
            if is_same_layout
            else Region(0, 0, *size)
        )
        self._panel_vertices, self._panel_layout = vertices, layout
        if self._panel.size != size:
            self._panel.color_attachments[0].release()
            self._panel.release()
            self._panel = self._context.framebuffer(self._context.texture(size, 4))
        if damage.width > 0 and damage.height > 0:
            self._panel.use()
            fill(self._context, _area(damage, size), PANEL_COLOR)
            self._draw(draw_lists, size, damage)
            self._context.screen.use()

    def _draw(self, draw_lists: Sequence[Any], size: Size, within: Region) -> None:
        self._program["window_size"].value = size
        self._context.enable(moderngl.BLEND)
        self._context.blend_func = BLENDING
        for draw_list in draw_lists:
            vertices = _vertices(draw_list)
            indices = _memory(
                draw_list.idx_buffer_data, draw_list.idx_buffer_size * imgui.INDEX_SIZE
            )
            _upload(self._vertices, vertices)
            for command in draw_list.commands:
                clip = Region(*map(int, command.clip_rect)).within(within)
                start, end = command.idx_offset, command.idx_offset + command.elem_count
                command_indices = indices.view(f"u{imgui.INDEX_SIZE}")[start:end]
                # Each triangle costs time even if the scissor hides it, so those are culled first.
                first, second, third = (
                    vertices.view(np.float32)[command_indices, 1].reshape(-1, 3).T
                )
                above = (first < clip.top) & (second < clip.top) & (third < clip.top)
                below = (first > clip.bottom) & (second > clip.bottom) & (third > clip.bottom)
                visible = command_indices.reshape(-1, 3)[~(above | below)]
                if visible.size and clip.width > 0 and clip.height > 0:
                    _upload(self._indices, visible)
                    self._context.scissor = _area(clip, size)
                    key = command.tex_ref.get_tex_id()
                    (self._atlases.get(key) or self._images[key][1]).use()
                    self._triangles.render(moderngl.TRIANGLES, visible.size)

    def _sync_atlas(self, atlas: imgui.TextureData) -> None:
        """Create, update or free a font texture.

        Dear ImGui adds glyphs as they are first needed.
        """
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
    """Return a region that holds every vertex between the lists' common start and common end."""
    count = min(len(old), len(new))
    same_start = np.append((old[:count] == new[:count]).all(axis=1), False).argmin()
    if same_start == len(old) == len(new):
        return Region(0, 0, 0, 0)
    same_end = np.append((old[::-1][:count] == new[::-1][:count]).all(axis=1), False).argmin()
    same_end = min(same_end, count - same_start)
    # A quad's other corners may be unchanged.
    parts = [each[max(same_start - 3, 0) : len(each) - same_end + 3] for each in (old, new)]
    positions = np.concatenate(parts).view(np.float32)[:, :2]
    sides = map(int, (*positions.min(axis=0), *positions.max(axis=0)))
    return Region(*sides).grown(2, size)


def _upload(buffer: Any, contents: NDArray[Any]) -> None:
    buffer.orphan(contents.nbytes)
    buffer.write(contents)


def _area(region: Region, size: Size) -> Area:
    return region.left, size[1] - region.bottom, region.width, region.height


def _vertices(draw_list: Any) -> Vertices:
    data = _memory(draw_list.vtx_buffer_data, draw_list.vtx_buffer_size * imgui.VERTEX_SIZE)
    return data.view(np.uint32).reshape(draw_list.vtx_buffer_size, -1)


def _memory(address: int, size: int) -> NDArray[np.uint8]:
    # A ctypes array would leak memory, because each length makes a new type that is never freed.
    return np.frombuffer(ctypes.string_at(address, size), np.uint8)
