"""A formula's statements, checked, and completed with all that every pixel goes through."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from visualiser.core import limits
from visualiser.core.expressions.glsl import Code, code_of_statements
from visualiser.core.expressions.parser import parse_in_statement
from visualiser.core.expressions.statements import (
    Assignment,
    Branch,
    Choice,
    Statements,
    assignments_in,
    names_assigned_in,
    parse_statements,
    read_first,
)
from visualiser.core.expressions.syntax import Call, Tree, call, names_in
from visualiser.core.expressions.tokens import tokens_of

Lines = tuple[str, ...]

OF_THE_SCREEN = ("screen", "place", "spacing", "middle")
COUNTED = ("n", "escaped", "limit")  # these can only be read
PREDEFINED = ("pixel", "c", "z", "ismand", *COUNTED, *OF_THE_SCREEN)
RESULTS = ("count", "tone", "light", "slot")
# Names with a dot cannot clash with the user's own.
STOP = "step.stop"


@dataclass(frozen=True, eq=False)
class CheckedFormula:
    start: Statements
    step: Statements  # it assigns STOP
    finish: Statements
    colours_by: str  # which of count, tone and slot
    parameters: tuple[str, ...]

    @property
    def result(self) -> tuple[Tree, ...]:
        """The count or -1, the fraction to add to it, the tone or the slot, and the light."""
        whole = call("-", call("*", "escaped", call("+", "n", 1.0)), 1.0)
        return whole, call("-", "count", "n"), self.colours_by, "light"

    @cached_property
    def changing(self) -> set[str]:
        return {each.name for each in assignments_in(self.step)}

    @cached_property
    def lasting(self) -> set[str]:
        """The variables that the finish reads of those that the steps leave."""
        return read_first((*self.finish, Assignment(STOP, Call("", self.result))))

    @cached_property
    def reads(self) -> set[str]:
        """The names that are read before any statement assigns them."""
        return read_first((*self.start, *self.step, *self.finish))

    @cached_property
    def ends_in_cycles(self) -> bool:
        """Whether a pixel whose variables come round again may be called inside at once."""
        inside = tuple(
            Choice((Branch("escaped", ()), *each.branches[1:]))
            if isinstance(each, Choice) and each.branches[0].test == "escaped"
            else each
            for each in self.finish
        )
        # A variable that only keeps the least of something has settled by then.
        unsettled = {
            name
            for name, value in assignments_in(self.step)
            if not (isinstance(value, Call) and value.function == "min" and name in value.arguments)
        }
        return "n" not in read_first(self.step) and unsettled.isdisjoint(read_first(inside))

    @cached_property
    def variables(self) -> list[str]:
        assigned = (each.name for each in assignments_in((*self.start, *self.step, *self.finish)))
        return list(dict.fromkeys((*PREDEFINED, *RESULTS, *self.parameters, *assigned)))

    @cached_property
    def code(self) -> Code:
        """The statements as GLSL, which never sees a name of the user's."""
        own = {name: f"v{k}" for k, name in enumerate(self.variables)}
        own |= {name: f"v_{name}" for name in (*PREDEFINED, *RESULTS)} | {STOP: "v_stop"}
        # Each parameter is a variable, which starts from a constant of another name.
        values = tuple(Assignment(name, f"parameter.{name}") for name in self.parameters)
        macros = {"START": (*values, *self.start), "STEP": self.step, "FINISH": self.finish}
        declared = " ".join(f"vec2 {name} = vec2(0.0);" for name in own.values())
        code = code_of_statements(macros | {"DECLARE": ()}, own)
        return code.prefixed("DECLARE", declared)


@lru_cache(maxsize=32)
def checked_formula_of(
    start: Lines, step: Lines, escape: str, finish: Lines, parameters: tuple[str, ...]
) -> CheckedFormula:
    """Parses and checks a formula. Raises ValueError, with the key at fault in front."""
    text = "\n".join((*start, *step, escape, *finish))
    if len(text) > limits.STATEMENT_TEXT:
        raise ValueError(
            f"step: all is longer than the limit of {limits.STATEMENT_TEXT:,} characters."
        )
    if sum(1 for _ in tokens_of(text, ())) > limits.STATEMENT_PARTS:
        raise ValueError(f"step: all has more than the limit of {limits.STATEMENT_PARTS:,} parts.")
    assigned = names_assigned_in((*start, *step, *finish))
    if len(set(assigned)) > limits.VARIABLES:
        raise ValueError(f"step: there are more than the limit of {limits.VARIABLES} variables.")
    if taken := sorted({*parameters} & {*PREDEFINED, *RESULTS}):
        raise ValueError(f"parameters: '{taken[0]}' already has a meaning. Choose another name.")
    names = dict.fromkeys((*PREDEFINED, *RESULTS, *parameters, *assigned))
    parsed = {}
    key = "escape"
    try:
        test = parse_in_statement(escape, names, escape)
        for key, lines in (("start", start), ("step", step), ("finish", finish)):
            parsed[key] = parse_statements(lines, names)
            for name in names_assigned_in(lines):
                if name in COUNTED or (name in RESULTS and key != "finish"):
                    raise ValueError(f"cannot assign '{name}', which has a meaning of its own.")
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    colours_by = next((name for name in ("slot", "tone") if name in assigned), "count")
    opening, each, smoothing = _smoothing(test) if colours_by != "slot" else ((), (), ())
    defaults = Assignment("count", "n"), Assignment("light", "escaped")
    return CheckedFormula(
        start=(*parsed["start"], *opening),
        step=(*parsed["step"], *each, Assignment(STOP, test)),
        finish=(*defaults, *smoothing, *parsed["finish"]),
        colours_by=colours_by,
        parameters=parameters,
    )


def _smoothing(test: Tree) -> tuple[Statements, Statements, Statements]:
    """Statements for the start, each step and the finish, which make the count smooth: they find
    how far into the last step a threshold was crossed."""

    def scaled(value: Tree) -> Tree:
        """About log log, which grows evenly both as z runs away and as it settles."""
        return call("asinh", call("log", call("abs", value)))

    opening, each, branches = [], [], []
    for k, comparison in enumerate(_comparisons_in(test)):
        now, was = f"step.now{k}", f"step.was{k}"
        margin = call("-", *map(scaled, comparison.arguments))
        # The sides are kept as one number, since their logarithms are needed only at the end.
        left, right = (call("re", side) for side in comparison.arguments)
        sides = call("+", left, call("flip", right))
        before = call("-", scaled(call("re", was)), scaled(call("im", was)))
        share = call("min", call("/", before, call("-", before, margin)), 1.0)
        opening.append(Assignment(now, sides))
        each += [Assignment(was, now), Assignment(now, sides)]
        count = call("+", call("-", "n", 1.0), call("max", share, 0.0))
        branches.append(Branch(comparison, (Assignment("count", count),)))
    if not branches:
        return (), (), ()
    return tuple(opening), tuple(each), (Choice((Branch("escaped", (Choice(tuple(branches)),)),)),)


def _comparisons_in(test: Tree) -> Iterator[Call]:
    if isinstance(test, Call) and test.function == "or":
        for part in test.arguments:
            yield from _comparisons_in(part)
    elif isinstance(test, Call) and test.function in ("<", "<=", ">", ">=") and names_in(test):
        yield test
