"""Reading a shader's source: its #include lines resolved, and its #defines put in front."""

import re
from collections.abc import Mapping
from functools import cache

from visualiser.core.resources import resource_folder

_INCLUDE = re.compile(r'^#include (?:"(.+)"|(\w+))$', re.MULTILINE)
_FLAT_INPUT = re.compile(r"^flat in (\w+) ([\w, ]+);", re.MULTILINE)


def source_of(path: str, defines: Mapping[str, str | int]) -> str:
    """`#include NAME`, without quotes, takes the path from the define of that name."""
    included: set[str] = set()

    def expand(match: re.Match[str]) -> str:
        name = match[1] or str(defines[match[2]])
        if name in included:
            return ""
        included.add(name)
        return _INCLUDE.sub(expand, _text_of(name))

    header = "".join(f"#define {name} {value}\n" for name, value in defines.items())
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


@cache
def _text_of(path: str) -> str:
    return (resource_folder("shaders") / path).read_text(encoding="utf-8")
