import pytest

from tests.needs import need_opengl
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu


@pytest.fixture(scope="module")
def gpu():
    """One for a whole sweep, so that each shader is linked once."""
    need_opengl()
    with screenless_context() as context:
        yield Gpu(context)
        assert context.error == "GL_NO_ERROR"
