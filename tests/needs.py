"""What some tests need of the machine. Lacking it is a skip, but in CI a failure."""

import os
import shutil
from functools import cache

import pytest

from visualiser.core.errors import VisualiserError
from visualiser.rendering.gl.context import screenless_context


def need_opengl():
    if fault := _opengl_fault():
        _lacking(fault)


def need_programs(*names):
    for name in names:
        if not shutil.which(name):
            _lacking(f"{name} is not installed")


def _lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@cache
def _opengl_fault():
    try:
        with screenless_context():
            return None
    except VisualiserError as error:
        return str(error)
