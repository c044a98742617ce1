"""Reading a shader's source: its #include lines resolved, and its #defines put in front."""

import re
from collections.abc import Mapping
from functools import cache

from visualiser.core.errors import PluginError
from visualiser.core.resources import resource_folder

_INCLUDE = re.compile(r'^#include (?:"(.+)"|(\w+))$', re.MULTILINE)
_FLAT_INPUT = re.compile(r"^flat in (\w+) ([\w, ]+);", re.MULTILINE)
_AUTHOR = re.compile(r"^// GLSL of '(.*)'\.$", re.MULTILINE)  # see `fractals/shared/glsl_field.py`


def source_of(path: str, defines: Mapping[str, str | int]) -> str:
    """`#include NAME`, without quotes, takes the path from the define of that name. A define of
    several lines is no path, but the very text to include."""
    included: set[str] = set()

    def expand(match: re.Match[str]) -> str:
        name = match[1] or str(defines[match[2]])
        if name in included:
            return ""
        included.add(name)
        return _INCLUDE.sub(expand, name if "\n" in name else _text_of(name))

    lines = [f"#define {name} {value}" for name, value in defines.items()]
    header = "".join(f"{line}\n" for line in lines if "\n" not in line)
    return f"#version 330 core\n{header}{_INCLUDE.sub(expand, _text_of(path))}"


def constants_for(fragment: str) -> dict[str, str]:
    """The defines with which `screen.vert` feeds each `flat in x` from a uniform `given_x`."""
    inputs = {
        name.strip(): type_
        for type_, names in _FLAT_INPUT.findall(fragment)
        for name in names.split(",")
    }
    return {
        "DECLARE_CONSTANTS": " ".join(
            f"uniform {type_} given_{name}; flat out {type_} {name};"
            for name, type_ in inputs.items()
        ),
        "PASS_CONSTANTS": " ".join(f"{name} = given_{name};" for name in inputs),
    }


def blame_plugin(fragment: str, error: Exception) -> None:
    """If a shader that failed to compile holds a plugin's GLSL, raises an error that says so."""
    if author := _AUTHOR.search(fragment):
        log = str(error).rpartition("===\n")[2].replace("own_", "").strip()
        raise PluginError(f"plugin {author[1]}: its GLSL does not compile:\n{log}") from error


@cache
def _text_of(path: str) -> str:
    return (resource_folder("shaders") / path).read_text(encoding="utf-8")
