"""Trees as GLSL, for the functions of `shaders/include/complex.glsl`.

Nothing that the user typed is copied into it: numbers are printed afresh, and whatever depends
only on named parameters is worked out here and handed over as a uniform.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from visualiser.core.expressions.calculus import whole_power
from visualiser.core.expressions.statements import Assignment, Choice, Statements
from visualiser.core.expressions.syntax import Call, Tree, call, evaluate, names_in

_FORMS = {
    "+": "{} + {}",
    "-": "{} - {}",
    "*": "c_mul({}, {})",
    "/": "c_div({}, {})",
    "^": "c_pow({}, {})",
    "negate": "-{}",
    "lower_power": "c_lower_power({}, {}, {})",
    **{sign: f"vec2({{}}.x {sign} {{}}.x, 0.0)" for sign in ("<", "<=", ">", ">=", "==", "!=")},
    "and": "vec2({}.x != 0.0 && {}.x != 0.0, 0.0)",
    "or": "vec2({}.x != 0.0 || {}.x != 0.0, 0.0)",
    "not": "vec2({}.x == 0.0, 0.0)",
    "%": "vec2(mod({}.x, {}.x), 0.0)",
    **{name: f"vec2({name}({{}}.x, {{}}.x), 0.0)" for name in ("min", "max")},
    **{name: f"{name}({{}})" for name in ("floor", "ceil", "trunc")},
    "round": "floor({} + 0.5)",
    "fold": "abs({})",
    "flip": "{}.yx",
    "norm": "vec2(dot({0}, {0}), 0.0)",
}
_CHEAP = {"+", "-", "*", "negate", "conj", "re", "im"}


@dataclass(frozen=True)
class Code:
    macros: Mapping[str, str]  # each is one line of statements
    constants: tuple[Tree, ...]  # what the array `constants` must hold
    cheap: bool  # whether it is only a few sums and products

    @property
    def defines(self) -> dict[str, str | int]:
        return {**self.macros, "CONSTANTS": len(self.constants)}

    def uniforms(self, parameters: Mapping[str, complex]) -> dict[str, Any]:
        pairs = [_pair(evaluate(tree, parameters)) for tree in self.constants]
        return {"given_constants": pairs}

    def prefixed(self, macro: str, statements: str) -> "Code":
        return replace(self, macros={**self.macros, macro: statements + self.macros[macro]})


def code_of(macros: Mapping[str, Mapping[str, Tree]], variables: Collection[str]) -> Code:
    """For each macro, statements that assign all its outputs at once.

    `variables` are the names that GLSL has a vec2 for.
    """
    constants: list[Tree] = []
    written = {}
    cheap = True
    for macro, outputs in macros.items():
        writer = _Writer({name: name for name in variables}, constants)
        values = [writer.value_of(tree) for tree in outputs.values()]
        lines = [*writer.lines, *(f"vec2 r{k} = {value};" for k, value in enumerate(values))]
        written[macro] = " ".join([*lines, *(f"{name} = r{k};" for k, name in enumerate(outputs))])
        cheap = cheap and writer.used <= _CHEAP and len(writer.lines) < 30
    return Code(written, tuple(constants), cheap)


def code_of_statements(macros: Mapping[str, Statements], variables: Mapping[str, str]) -> Code:
    """GLSL for each macro's statements. `variables` gives the vec2 that GLSL has for each name."""
    constants: list[Tree] = []

    def block(statements: Statements) -> str:
        return " ".join(map(written, statements))

    def written(statement: Assignment | Choice) -> str:
        writer = _Writer(variables, constants)
        if isinstance(statement, Assignment):
            last = f"{variables[statement.name]} = {writer.value_of(statement.value)};"
        else:
            last = " else ".join(
                f"if ({writer.value_of(test)}.x != 0.0) {{ {block(body)} }}"
                for test, body in statement.branches
            )
        return f"{{ {' '.join(writer.lines)} {last} }}"

    return Code({name: block(each) for name, each in macros.items()}, tuple(constants), False)


class _Writer:
    def __init__(self, variables: Mapping[str, str], constants: list[Tree]) -> None:
        self.lines: list[str] = []
        self.constants = constants
        self.used: set[str] = set()
        self._variables = variables
        self._written: dict[Tree, str] = dict(variables.items())

    def value_of(self, tree: Tree) -> str:
        if tree not in self._written:
            self._written[tree] = self._write(tree)
        return self._written[tree]

    def _write(self, tree: Tree) -> str:
        if not names_in(tree):
            return "vec2({:.9e}, {:.9e})".format(*_pair(evaluate(tree, {})))
        if names_in(tree).isdisjoint(self._variables):
            self.constants.append(tree)
            return f"constants[{len(self.constants) - 1}]"
        assert isinstance(tree, Call)
        function = tree.function
        first, *rest = tree.arguments
        numbers = [_real_number(argument) for argument in tree.arguments]
        if (product := whole_power(tree)) is not None:
            return self.value_of(product)
        match tree:  # as in the derivative of a power
            case Call("^", (base, Call("-", (above, 1)))) if (
                call("^", base, above) in self._written
            ):
                tree = Call("lower_power", (call("^", base, above), base, above))
                function = tree.function
        values = [self.value_of(argument) for argument in tree.arguments]
        form = _FORMS.get(function, f"c_{function}({{}})")
        if function == "*" and rest == [first]:
            form = "c_square({})"
        elif function == "*" and numbers != [None, None]:
            form = "{}.x * {}" if numbers[1] is None else "{} * {}.x"
        self.used.add(function)
        self.lines.append(f"vec2 t{len(self.lines)} = {form.format(*values)};")
        return f"t{len(self.lines) - 1}"


def _real_number(tree: Tree) -> float | None:
    if names_in(tree):
        return None
    real, imaginary = _pair(evaluate(tree, {}))
    return None if imaginary else real


def _pair(value: complex) -> tuple[float, float]:
    """The real and the imaginary part, each made finite in 32 bits."""
    real, imaginary = np.clip(np.nan_to_num([value.real, value.imag]), -1e38, 1e38).tolist()
    return real, imaginary
