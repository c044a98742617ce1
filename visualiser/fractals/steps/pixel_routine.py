"""A formula with steps on the CPU, in doubles. Every branch is worked out, in all lanes."""

from dataclasses import dataclass
from typing import NamedTuple

from visualiser.core.expressions.calculus import whole_power
from visualiser.core.expressions.statements import Assignment, Statements, read_first
from visualiser.core.expressions.syntax import Call, Tree, evaluate, names_in
from visualiser.core.native.simd.complexes import Complex, either
from visualiser.core.native.simd.program import ConstantOf, Loop
from visualiser.core.native.simd.reals import Number, Real, Truth
from visualiser.core.native.simd.wide import where
from visualiser.fractals.shared.precision import Precision, pixel_at
from visualiser.fractals.steps.arithmetic import PLAIN, Arithmetic, fractints_table, is_true
from visualiser.fractals.steps.checked_formula import STOP, CheckedFormula

_SHORT = 60  # instructions; steps so short are taken several at a time
_STRIDE = 4


class _Pixel(NamedTuple):
    values: tuple[Complex, ...]
    n: Number
    going: Number
    escaped: Number  # or, before the first step, has a fault
    saved: tuple[Complex, ...]
    saved_until: Number


class _Machine:
    """Runs statements over SIMD values, which writes their code."""

    def __init__(self, arithmetic: Arithmetic, values: dict[str, Complex], model: Real) -> None:
        self.values = values
        self.faulty: Truth | None = None
        self._model = model
        self._plain = arithmetic == "plain"
        self._taken: Truth | None = None  # the lanes that are in the present branch
        powers_fault = arithmetic == "fractint"
        self._table = PLAIN if self._plain else fractints_table(self._fault, powers_fault)

    def run(self, statements: Statements) -> None:
        outer = self._taken
        for statement in statements:
            if isinstance(statement, Assignment):
                new = self.value_of(statement.value)
                old = self.values.get(statement.name, Complex(0.0))
                self.values[statement.name] = new if outer is None else either(outer, new, old)
                continue
            for test, body in statement.branches:
                left = self._taken
                true = is_true(self._in_lanes(self.value_of(test)))
                self._taken = true if left is None else left & true
                self.run(body)
                self._taken = ~true if left is None else left & ~true
            self._taken = outer

    def value_of(self, tree: Tree) -> Complex:
        known: dict[Tree, Complex] = {}

        def worked_out(tree: Tree) -> Complex:
            if isinstance(tree, str):
                return self.values.get(tree, Complex(0.0))
            if not isinstance(tree, Call) or _is_literal(tree):
                number = complex(evaluate(tree, {}))
                return Complex(number.real, number.imag)
            if self._plain and (product := whole_power(tree)) is not None:
                return worked_out(product)
            if tree not in known:
                first, *rest = map(worked_out, tree.arguments)
                if not any(isinstance(p, Real) for a in (first, *rest) for p in (a.x, a.y)):
                    first = self._in_lanes(first)
                known[tree] = self._table[tree.function](first, *rest)
            return known[tree]

        return worked_out(tree)

    def _in_lanes(self, a: Complex) -> Complex:
        return a if isinstance(a.x, Real) else Complex(self._model.like(a.x), a.y)

    def _fault(self, lanes: Truth) -> None:
        lanes = lanes if self._taken is None else lanes & self._taken
        self.faulty = lanes if self.faulty is None else self.faulty | lanes


def _is_literal(tree: Call) -> bool:
    """Whether a call only spells a number, as -1 and 2 - 3i do."""
    return (
        not names_in(tree)
        and tree.function in ("+", "-", "negate")
        and all(not isinstance(each, Call) or _is_literal(each) for each in tree.arguments)
    )


@dataclass(frozen=True)
class StepsRoutine:
    formula: CheckedFormula
    arithmetic: Arithmetic
    julia: bool
    seeks_cycles: bool

    @property
    def loops(self) -> tuple[Loop, ...]:
        return (self._step,)

    @property
    def _kept(self) -> list[str]:
        """The variables that are kept from one step to the next."""
        return sorted((read_first(self.formula.step) | self.formula.lasting) - {"n", "escaped"})

    @property
    def _cycling(self) -> list[str]:
        carried = read_first(self.formula.step) & self.formula.changing
        return sorted(carried) if self.seeks_cycles else []

    def start(self, offset: Complex, constant: ConstantOf) -> _Pixel:
        spread = Complex(offset.dot(constant("steps.to_x")), offset.dot(constant("steps.to_y")))
        pixel = pixel_at(spread, constant, Precision.DOUBLE)
        place = Complex(
            offset.dot(constant("steps.to_column")), offset.dot(constant("steps.to_row"))
        )
        place += constant("steps.screen") * 0.5
        values = {name: constant(f"parameter.{name}") for name in self.formula.parameters} | {
            "pixel": pixel,
            "middle": constant("view.center"),
            "c": constant("steps.julia") if self.julia else pixel,
            "z": pixel if self.julia else Complex(0.0),
            "ismand": Complex(float(not self.julia)),
            "place": Complex(place.x.floor(), place.y.floor()),
            **{name: constant(f"steps.{name}") for name in ("limit", "screen", "spacing")},
        }
        machine = _Machine(self.arithmetic, values, offset.x)
        machine.run(self.formula.start)
        kept = tuple(machine.value_of(name) for name in self._kept)
        faulty = machine.faulty.choose(1.0, 0.0) if machine.faulty else 0.0
        return _Pixel(kept, 0.0, 1.0, faulty, tuple(Complex(1e9) for _ in self._cycling), 0.0)

    def _step(self, pixel: _Pixel, constant: ConstantOf) -> tuple[_Pixel, Truth]:
        values = dict(zip(self._kept, pixel.values, strict=True))
        n, going, escaped = pixel.n, pixel.going > 0, pixel.escaped > 0
        limit = constant("steps.limit").x
        for count in range(_STRIDE):
            written = len(n.block.lines)
            machine = _Machine(self.arithmetic, values | {"n": Complex(n + 1)}, n)
            machine.run(self.formula.step)
            stop = is_true(machine.values[STOP].filled(Complex(n)))
            escaped |= going & (stop | machine.faulty if machine.faulty else stop)
            for name in sorted(self.formula.changing & values.keys()):
                new = machine.values[name]
                values[name] = (
                    either(going, new, values[name]) if name in self.formula.lasting else new
                )
            n = where(going, n + 1, n)
            going &= ~escaped & (n < limit)
            if not count and len(n.block.lines) - written > _SHORT:
                break
        saved, until = pixel.saved, pixel.saved_until
        if self._cycling:  # Brent's method
            pairs = [(values[name], old) for name, old in zip(self._cycling, saved, strict=True)]
            caught = going & (
                sum((new - old).norm() for new, old in pairs) <= constant("view.same").x
            )
            saved = tuple(either(n > until, new, old) for new, old in pairs)
            until = where(n > until, n * 1.5, until)
            n = where(caught, limit, n)
            going &= ~caught
        flags = going.choose(1.0, 0.0), escaped.choose(1.0, 0.0)
        return _Pixel(tuple(values.values()), n, *flags, saved, until), going

    def finish(self, pixel: _Pixel, constant: ConstantOf) -> list[Number]:
        values = dict(zip(self._kept, pixel.values, strict=True))
        values |= {"n": Complex(pixel.n), "escaped": Complex(pixel.escaped)}
        machine = _Machine(self.arithmetic, values, pixel.n)
        machine.run(self.formula.finish)
        return [machine.value_of(tree).x for tree in self.formula.result]
