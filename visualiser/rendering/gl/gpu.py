"""A thin layer over moderngl in which every draw states all that it depends on."""

import math
from collections import OrderedDict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.signals import uninterrupted
from visualiser.rendering.gl.direct_calls import finisher, store_as_bgra, triangle_drawer
from visualiser.rendering.gl.shader_source import blame_plugin, constants_for, source_of

Box = tuple[int, int, int, int]  # left, bottom, width, height
# "mask" and "masked" replace too. The first writes depths, and the second skips what that hid.
Blend = Literal["replace", "over", "add", "mask", "masked"]

_ENABLED = {
    "replace": moderngl.NOTHING,
    "over": moderngl.BLEND,
    "add": moderngl.BLEND,
    "mask": moderngl.DEPTH_TEST,
    "masked": moderngl.DEPTH_TEST,
}
_MOST_PASSES_KEPT = 64
_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")


@dataclass(frozen=True, eq=False)
class Surface:
    """A texture that can be drawn into. Row 0 is at the bottom."""

    texture: moderngl.Texture
    target: moderngl.Framebuffer

    @property
    def size(self) -> Size:
        return self.texture.size

    def read(self, size: Size, origin: Size = (0, 0)) -> NDArray[np.float32]:
        raw = self.target.read((*origin, *size), components=4, dtype="f4")
        return np.frombuffer(raw, np.float32).reshape(size[1], size[0], 4)


class ScreenPass(NamedTuple):
    """A fragment shader that is run over whole boxes. It is compiled when it is first drawn."""

    fragment: str
    defines: tuple[tuple[str, str | int], ...]


Inspector = Callable[[ScreenPass, moderngl.Framebuffer, Mapping[str, Any], Blend], None]


def screen_pass(fragment: str, **defines: str | int) -> ScreenPass:
    return ScreenPass(fragment, tuple(defines.items()))


class Gpu:
    def __init__(self, context: moderngl.Context) -> None:
        self.context = context
        context.gc_mode = "context_gc"  # what Python has dropped is freed by `context.gc()`
        self.name: str = context.info["GL_RENDERER"]
        self.software = any(word in self.name.lower() for word in _SOFTWARE)
        self._is_llvmpipe = self.name.startswith("llvmpipe")
        self.longest_side: int = context.info["GL_MAX_TEXTURE_SIZE"]
        self._widest_view: int = min(context.info["GL_MAX_VIEWPORT_DIMS"])
        self._passes: OrderedDict[ScreenPass, moderngl.VertexArray] = OrderedDict()
        self._rectangles: dict[str, moderngl.VertexArray] = {}
        self._finish = finisher(context)
        self._draw_triangle = triangle_drawer(context)
        self.inspector: Inspector | None = None
        self._inspecting = False

    def texture(self, size: Size, components: int, dtype: str, smooth: bool) -> moderngl.Texture:
        """A texture of zeros. Most drivers would leave in it whatever was in that memory."""
        zeros = None if self._is_llvmpipe else bytes(math.prod(size) * components * int(dtype[-1]))
        texture = self.context.texture(size, components, zeros, dtype=dtype)
        texture.repeat_x = texture.repeat_y = False
        texture.filter = (moderngl.LINEAR if smooth else moderngl.NEAREST,) * 2
        return texture

    def image(self, image: Image.Image) -> moderngl.Texture:
        """A texture of an RGBA image."""
        texture = self.texture(image.size, 4, "f1", smooth=True)
        texture.write(image.transpose(Image.Transpose.FLIP_TOP_BOTTOM).tobytes())
        return texture

    def layer_texture(
        self, image: Image.Image, reuse: moderngl.Texture | None = None
    ) -> moderngl.Texture:
        """A texture of an image, with premultiplied alpha, for the compositor."""
        texture = reuse if reuse and reuse.size == image.size else self.encoded_texture(image.size)
        premultiplied = image if image.mode == "RGBa" else image.convert("RGBa")
        texture.write(premultiplied.transpose(Image.Transpose.FLIP_TOP_BOTTOM).tobytes())
        return texture

    def surface(
        self, size: Size, dtype: str = "f4", reuse: Surface | None = None, smooth: bool = False
    ) -> Surface:
        """A surface of four channels; `reuse` is handed back if it has the right size."""
        if reuse is not None and reuse.size == size:
            return reuse
        texture = self.texture(size, 4, dtype, smooth)
        return Surface(texture, self.context.framebuffer([texture]))

    def encoded_surface(self, size: Size, reuse: Surface | None = None) -> Surface:
        """A surface for sRGB that is on its way to a screen."""
        if reuse is not None and reuse.size == size:
            return reuse
        texture = self.encoded_texture(size)
        return Surface(texture, self.context.framebuffer([texture]))

    def encoded_texture(self, size: Size) -> moderngl.Texture:
        texture = self.texture(size, 4, "f1", smooth=True)
        if self._is_llvmpipe:
            store_as_bgra(texture)
        return texture

    def rectangle(self, fragment: str) -> moderngl.VertexArray:
        """A shape that covers the viewport, and gives the shader a `place` in an image."""
        if fragment not in self._rectangles:
            program = self.program("stretch.vert", fragment)
            shape = self.context.vertex_array(program, [], mode=moderngl.TRIANGLE_STRIP)
            shape.vertices = 4
            self._rectangles[fragment] = shape
        return self._rectangles[fragment]

    def program(self, vertex: str, fragment: str, **defines: str | int) -> moderngl.Program:
        return self._compiled(source_of(vertex, defines), source_of(fragment, defines))

    @contextmanager
    def inspected(self) -> Iterator[None]:
        """Meanwhile the inspector sees each screen pass before it is drawn, and may raise."""
        before = self._inspecting
        self._inspecting = True
        try:
            yield
        finally:
            self._inspecting = before

    def finish(self) -> None:
        """Wait for all that has been drawn."""
        self._finish()

    def draw(
        self,
        shape: ScreenPass | moderngl.VertexArray,
        target: moderngl.Framebuffer,
        boxes: list[Box],
        uniforms: Mapping[str, Any],
        blend: Blend = "replace",
        part: range | None = None,
    ) -> None:
        """Draw the shape, or a part of its vertices, once into each box.

        A uniform that the shader does not use is passed over."""
        if self._inspecting and self.inspector and isinstance(shape, ScreenPass):
            self.inspector(shape, target, uniforms, blend)
        vertices = self._triangle(shape) if isinstance(shape, ScreenPass) else shape
        self._set_uniforms(vertices.program, uniforms)
        self.context.enable_only(_ENABLED[blend])
        if blend in ("mask", "masked"):
            self.context.depth_func = "1" if blend == "mask" else "<"
        kept = moderngl.ONE if blend == "add" else moderngl.ONE_MINUS_SRC_ALPHA
        self.context.blend_func = moderngl.ONE, kept
        target.use()
        if not isinstance(shape, ScreenPass):
            for box in boxes:
                target.viewport = box
                shape.render(vertices=len(part), first=part.start) if part else shape.render()
            return
        # A viewport would split each box along its diagonal, and blocks there are shaded twice.
        target.viewport = (0, 0, self._widest_view, self._widest_view)
        for box in boxes:
            target.scissor = box
            self._draw_triangle(vertices)
        target.scissor = None

    @staticmethod
    def read_pixels(target: moderngl.Framebuffer, size: Size) -> NDArray[np.uint8]:
        """The target's red, green and blue, with rows from the top down."""
        raw = target.read((0, 0, *size), components=3, alignment=1)
        return np.frombuffer(raw, np.uint8).reshape(size[1], size[0], 3)[::-1].copy()

    def _triangle(self, shape: ScreenPass) -> moderngl.VertexArray:
        if shape not in self._passes:
            source = source_of(shape.fragment, dict(shape.defines))
            program = self._compiled(source_of("screen.vert", constants_for(source)), source)
            self._passes[shape] = self.context.vertex_array(program, [])
            if len(self._passes) > _MOST_PASSES_KEPT:
                self._passes.popitem(last=False)
        self._passes.move_to_end(shape)
        return self._passes[shape]

    def _compiled(self, vertex: str, fragment: str) -> moderngl.Program:
        with uninterrupted():  # moderngl calls back into Python, and crashes if that raises
            try:
                return self.context.program(vertex, fragment)
            except moderngl.Error as error:
                blame_plugin(fragment, error)
                raise

    @staticmethod
    def _set_uniforms(program: moderngl.Program, uniforms: Mapping[str, Any]) -> None:
        unit = 0
        for name, value in uniforms.items():
            member = program.get(name, None) or program.get(f"given_{name}", None)
            if member is None:
                continue
            if isinstance(value, moderngl.Texture):
                value.use(unit)
                member.value = unit
                unit = unit + 1
            elif isinstance(value, np.ndarray):  # a matrix, which GLSL holds column by column
                member.write(np.clip(value, -1e30, 1e30).astype("f4").tobytes(order="F"))
            elif isinstance(value, list):  # an array, whose unused end a driver may have dropped
                used = value[: member.array_length]
                member.value = used if len(used) > 1 else used[0]
            else:
                member.value = value


class SurfacePool:
    """Surfaces of one size, which are used again and again, since fresh memory is slow."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._surfaces: list[Surface] = []

    def unused(self, size: Size, dtype: str, taken: Collection[Surface]) -> Surface:
        """One that is not `taken`. It holds sRGB if its type is "f1", and otherwise light."""
        self._surfaces = [each for each in self._surfaces if each.size == size]
        for each in self._surfaces:
            if each.texture.dtype == dtype and each not in taken:
                return each
        gpu = self._gpu
        new = gpu.encoded_surface(size) if dtype == "f1" else gpu.surface(size, dtype, smooth=True)
        self._surfaces.append(new)
        return new

    def release(self) -> None:
        self._surfaces = []


def whole(size: Size) -> list[Box]:
    return [(0, 0, *size)]
