"""Dear ImGui, fed with our events and drawn with moderngl."""

import ctypes

import font_source_sans_pro
import moderngl
import numpy as np
from imgui_bundle import imgui

from visualiser.core.geometry.camera import Size
from visualiser.live.input import events
from visualiser.live.input.key_names import split_key
from visualiser.live.screens.screen import Screen
from visualiser.rendering.text.typesetting import interface_em_of

ACCENT = (1.0, 0.78, 0.36, 1.0)
QUIET = (0.66, 0.69, 0.75, 1.0)
ALARM = (1.0, 0.5, 0.45, 1.0)

_KEYS = {
    **{name: f"{name}_arrow" for name in ("left", "right", "up", "down")},
    **{name: name for name in ("home", "end", "delete", "backspace", *"acvxyz")},
    **{"return": "enter", "pageup": "page_up", "pagedown": "page_down"},
}
_BUTTONS = {"mouse-left": 0, "mouse-right": 1}
_FIELD = (1, 1, 1, 0.07)
_HOVERED = (1, 1, 1, 0.14)
_ACTIVE = (*ACCENT[:3], 0.38)
_COLOURS = {
    **dict.fromkeys(("frame_bg", "button", "header"), _FIELD),
    **dict.fromkeys(("frame_bg_hovered", "button_hovered", "header_hovered"), _HOVERED),
    **dict.fromkeys(("frame_bg_active", "scrollbar_grab", "separator"), _HOVERED),
    **dict.fromkeys(("slider_grab", "slider_grab_active", "text_selected_bg"), _ACTIVE),
    **dict.fromkeys(("button_active", "header_active"), _ACTIVE),
    **dict.fromkeys(("window_bg", "popup_bg"), (0.035, 0.04, 0.065, 0.92)),
    "text": (0.96, 0.95, 0.92, 1),
    "text_disabled": QUIET,
    "check_mark": ACCENT,
    "scrollbar_bg": (0, 0, 0, 0),
}


class Backend:
    def __init__(self, screen: Screen) -> None:
        self._gpu = gpu = screen.gpu
        self._context = imgui.create_context()
        self.io = io = imgui.get_io()
        io.set_ini_filename("")
        io.backend_flags |= (
            imgui.BackendFlags_.renderer_has_textures | imgui.BackendFlags_.renderer_has_vtx_offset
        )
        io.config_input_text_cursor_blink = False
        io.config_mac_osx_behaviors = False  # Command arrives as Ctrl
        io.fonts.add_font_from_file_ttf(font_source_sans_pro.font_files_ttf["SourceSansPro"], 18)
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: screen.clipboard
        platform.platform_set_clipboard_text_fn = lambda _, text: setattr(screen, "clipboard", text)
        for name, colour in _COLOURS.items():
            imgui.get_style().set_color_(getattr(imgui.Col_, name), imgui.ImVec4(*colour))

        self._vertices = gpu.context.buffer(reserve=4096, dynamic=True)
        self._indices = gpu.context.buffer(reserve=4096, dynamic=True)
        self._shape = gpu.context.vertex_array(
            gpu.program("interface.vert", "interface.frag"),
            [(self._vertices, "2f 2f 4f1", "place", "corner", "tint")],
            self._indices,
            imgui.INDEX_SIZE,
        )
        self._atlases: dict[int, moderngl.Texture] = {}
        self._images: dict[int, moderngl.Texture] = {}
        self.em = 18

    def close(self) -> None:
        imgui.destroy_context(self._context)

    def feed(self, event: events.Event) -> None:
        io = self.io
        match event:
            case events.Pointer(x, y):
                io.add_mouse_pos_event(x, y)
            case events.Wheel(notches):
                io.add_mouse_wheel_event(0, notches)
            case events.Text(text):
                io.add_input_characters_utf8(text)
            case events.Key(name, down):
                modifiers, key = split_key(name)
                io.add_key_event(imgui.Key.mod_ctrl, down and "ctrl" in modifiers)
                io.add_key_event(imgui.Key.mod_shift, down and "shift" in modifiers)
                if key in _BUTTONS:
                    io.add_mouse_button_event(_BUTTONS[key], down)
                elif key in _KEYS:
                    io.add_key_event(getattr(imgui.Key, _KEYS[key]), down)

    @property
    def has_input_waiting(self) -> bool:
        """Whether events are still queued. ImGui takes a burst of them over several frames."""
        return len(self._context.input_events_queue) > 0

    def begin(self, size: Size, seconds: float) -> None:
        self.em = em = interface_em_of(size)
        self.io.display_size = imgui.ImVec2(*size)
        self.io.delta_time = min(max(seconds, 1e-4), 0.1)
        style = imgui.get_style()
        style.font_size_base = round(1.05 * em)
        style.window_padding = imgui.ImVec2(0.7 * em, 0.5 * em)
        style.frame_padding = imgui.ImVec2(0.35 * em, 0.12 * em)
        style.item_spacing = imgui.ImVec2(0.4 * em, 0.2 * em)
        style.scrollbar_size = style.grab_min_size = 0.5 * em
        style.window_border_size = style.popup_border_size = 0
        self._images = {}
        imgui.new_frame()

    def lay(
        self,
        pen: imgui.ImDrawList,
        texture: moderngl.Texture,
        low: imgui.ImVec2,
        high: imgui.ImVec2,
        tint: tuple[float, ...] = (1, 1, 1),
    ) -> None:
        """Add a texture to a draw list, between two corners."""
        self._images[texture.glo] = texture
        upright = imgui.ImVec2(0, 1), imgui.ImVec2(1, 0)
        pen.add_image(imgui.ImTextureRef(texture.glo), low, high, *upright, packed(tint))

    def draw(self, target: moderngl.Framebuffer, size: Size) -> None:
        self._upload_atlases()
        textures = self._atlases | self._images
        for commands in imgui.get_draw_data().cmd_lists:
            for buffer, source, each in (
                (self._vertices, commands.vtx_buffer, imgui.VERTEX_SIZE),
                (self._indices, commands.idx_buffer, imgui.INDEX_SIZE),
            ):
                buffer.orphan(max(source.size() * each, 4))
                buffer.write(ctypes.string_at(source.data_address(), source.size() * each))
            for command in commands.cmd_buffer:
                left, top, right, bottom = (round(side) for side in command.clip_rect)
                if command.elem_count and right > left and bottom > top:
                    target.scissor = (left, size[1] - bottom, right - left, bottom - top)
                    uniforms = {"size": size, "image": textures[command.get_tex_id()]}
                    part = range(command.idx_offset, command.idx_offset + command.elem_count)
                    self._gpu.draw(self._shape, target, [(0, 0, *size)], uniforms, "over", part)
        target.scissor = None

    def _upload_atlases(self) -> None:
        status = imgui.ImTextureStatus
        for atlas in imgui.get_platform_io().textures:
            if atlas.status == status.want_create:
                texture = self._gpu.texture((atlas.width, atlas.height), 4, "f1", smooth=True)
                self._atlases[texture.glo] = texture
                atlas.set_tex_id(texture.glo)
            if atlas.status in (status.want_create, status.want_updates):
                self._atlases[atlas.tex_id].write(np.asarray(atlas.get_pixels_array()))
                atlas.set_status(status.ok)
            elif atlas.status == status.want_destroy:
                self._atlases.pop(atlas.tex_id, None)
                atlas.set_tex_id(0)
                atlas.set_status(status.destroyed)


def begin_window(name: str, box: tuple[float, float, float, float], flags: int = 0) -> None:
    """Begin a window with no title bar. `box` is its left, top, width and height."""
    imgui.set_next_window_pos(imgui.ImVec2(*box[:2]))
    imgui.set_next_window_size(imgui.ImVec2(*box[2:]))
    flag = imgui.WindowFlags_
    imgui.begin(name, flags=flag.no_title_bar | flag.no_resize | flag.no_move | flag.no_nav | flags)


def packed(colour: tuple[float, ...], opacity: float = 1.0) -> int:
    """A colour as ImGui's 32-bit number."""
    return imgui.color_convert_float4_to_u32(imgui.ImVec4(colour[0], colour[1], colour[2], opacity))


def button(label: str, lit: bool = False, width: float = 0) -> bool:
    imgui.push_style_color(imgui.Col_.text, imgui.ImVec4(*(ACCENT if lit else (1, 1, 1, 0.9))))
    pressed = imgui.button(label, imgui.ImVec2(width, 0))
    imgui.pop_style_color()
    return pressed


def wrapped_text(text: str, colour: tuple[float, ...] = QUIET) -> None:
    imgui.push_style_color(imgui.Col_.text, imgui.ImVec4(*colour))
    imgui.push_text_wrap_pos()
    imgui.text_unformatted(text)
    imgui.pop_text_wrap_pos()
    imgui.pop_style_color()
