"""Sending the visualiser down its branches for a graphics card, on a machine that has none."""

from contextlib import contextmanager
from unittest.mock import patch

import moderngl

from visualiser.rendering.gl.gpu import Gpu

CARD = "A graphics card"
CARDS_ENVIRONMENT = {"force_gl_renderer": CARD}  # for another process; Mesa reads it


def as_a_card(context):
    context.info["GL_RENDERER"] = CARD
    return context


@contextmanager
def on_a_card():
    """Every new context is taken for a card's, and as there a new texture holds rubbish."""
    set_up = Gpu.__init__
    create = moderngl.Context.texture

    def with_rubbish(self, size, components, data=None, dtype="f1"):
        length = size[0] * size[1] * components * int(dtype[-1])
        return create(self, size, components, data or b"\xff" * length, dtype=dtype)

    with (
        patch.object(Gpu, "__init__", lambda gpu, context: set_up(gpu, as_a_card(context))),
        patch.object(moderngl.Context, "texture", with_rubbish),
    ):
        yield
