import hashlib
import inspect
import os
import re
import signal
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

from tests.needs import need_opengl
from visualiser.core.native import kernels
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer

_STARTING_PROCESSES = ("test_commands", "test_window")

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
    max_examples=80,
    database=None,
)
settings.load_profile("quick")
# A shell starts its background jobs deaf to Ctrl+C, and their children would be too.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The released tests are never edited, so those that start processes are marked from here."""
    for item in items:
        if item.path.parent.name == "released" and item.path.stem in _STARTING_PROCESSES:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test reads or writes the real user's files."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("VISUALISER_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True)
def idle_compiler(request):
    """For a test that listens for warnings, which numba takes over while it compiles."""
    if re.search("warns|recwarn|catch_warnings", inspect.getsource(request.function)):
        kernels.await_compiler()


@pytest.fixture(autouse=True, scope="session")
def keep_shaders():
    """In the folder that SHADER_FOLDER names, as they are assembled, for `tests.glsl` to check."""
    folder = os.environ.get("SHADER_FOLDER")
    compiled = Gpu._compiled

    def kept(gpu, vertex, fragment):
        program = compiled(gpu, vertex, fragment)  # First: some tests give it a wrong one.
        name = hashlib.sha256((vertex + fragment).encode()).hexdigest()[:12]
        Path(folder, f"{name}.vert").write_text(vertex, encoding="utf-8")
        Path(folder, f"{name}.frag").write_text(fragment, encoding="utf-8")
        return program

    with patch.object(Gpu, "_compiled", kept if folder else compiled):
        yield


@pytest.fixture
def opengl():
    need_opengl()


@pytest.fixture
def renderer(opengl):
    with screenless_context() as context:
        yield Renderer(Gpu(context))
        assert context.error == "GL_NO_ERROR"
