"""Real numbers, one in each SIMD lane. An operation on them writes LLVM's instruction for it."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any, ClassVar, NamedTuple

from visualiser.core.native.simd.compiler import has_instruction

LANES = 8  # two of AVX's registers, so that one can work while the other waits

Number = Any  # a Real, a Wide or a float


class Format(NamedTuple):
    """A format of floating-point numbers, and LLVM's names for its vectors."""

    name: str
    bits: int
    mantissa: int  # bits
    lanes: int

    @property
    def reals(self) -> str:
        return f"<{self.lanes} x {self.name}>"

    @property
    def integers(self) -> str:
        return f"<{self.lanes} x i{self.bits}>"

    @property
    def truths(self) -> str:
        return f"<{self.lanes} x i1>"

    @property
    def bias(self) -> int:
        return (1 << self.bits - self.mantissa - 2) - 1

    def integer(self, number: int) -> str:
        return self.everywhere(f"i{self.bits} {number}")

    def everywhere(self, constant: str) -> str:
        return f"<{', '.join([constant] * self.lanes)}>"


DOUBLE = Format("double", 64, 52, LANES)
SINGLE = Format("float", 32, 23, 2 * LANES)
REALS = DOUBLE.reals
TRUTHS = DOUBLE.truths


@dataclass
class Module:
    """The functions that have been written, by their names."""

    functions: dict[str, str] = field(default_factory=dict)
    numbers: "count[int]" = field(default_factory=count)


class Block:
    """A run of instructions without a branch. A repeated instruction is written only once."""

    def __init__(self, module: Module, number_format: Format = DOUBLE) -> None:
        self.module = module
        self.format = number_format
        self.lines: list[str] = []
        self._names: dict[str, str] = {}

    def value(self, instruction: str) -> str:
        if instruction not in self._names:
            self._names[instruction] = f"%v{next(self.module.numbers)}"
            self.lines.append(f"{self._names[instruction]} = {instruction}")
        return self._names[instruction]

    def real(self, instruction: str) -> "Real":
        return Real(self, self.value(instruction))

    def typed(self, number: "Real | float") -> str:
        return f"{self.format.reals} {operand(number, self.format)}"


@dataclass(frozen=True, eq=False)
class Truth:
    block: Block
    name: str

    @property
    def _typed(self) -> str:
        return f"{self.block.format.truths} {self.name}"

    def __and__(self, other: "Truth") -> "Truth":
        return Truth(self.block, self.block.value(f"and {self._typed}, {other.name}"))

    def __or__(self, other: "Truth") -> "Truth":
        return Truth(self.block, self.block.value(f"or {self._typed}, {other.name}"))

    def __invert__(self) -> "Truth":
        true = self.block.format.everywhere("i1 true")
        return Truth(self.block, self.block.value(f"xor {self._typed}, {true}"))

    def choose(self, yes: "Real | float", no: "Real | float") -> "Real":
        choices = f"{self.block.typed(yes)}, {self.block.typed(no)}"
        return self.block.real(f"select {self._typed}, {choices}")


def _arithmetic(instruction: str, neutral: float | None, swapped: bool = False) -> Any:
    def operate(self: "Real", other: Number) -> Number:
        if not isinstance(other, Real | float | int):
            return NotImplemented
        if other == neutral:
            return self
        if other == 0 and instruction == "fmul":  # which makes a real factor cheap
            return 0.0
        first, second = (other, self) if swapped else (self, other)
        block = self.block
        return block.real(f"{instruction} {block.typed(first)}, {operand(second, block.format)}")

    return operate


def _comparison(test: str) -> Callable[["Real", Number], Truth]:
    """An operator that compares, and is false for NaN."""

    def compare(self: "Real", other: Number) -> Truth:
        if not isinstance(other, Real | float | int):
            return NotImplemented
        instruction = f"fcmp {test} {self.block.typed(self)}, {operand(other, self.block.format)}"
        return Truth(self.block, self.block.value(instruction))

    return compare


@dataclass(frozen=True, eq=False)
class Real:
    EPSILON: ClassVar = 2.0**-54  # what a series may leave out

    block: Block
    name: str

    __add__ = __radd__ = _arithmetic("fadd", 0)
    __mul__ = __rmul__ = _arithmetic("fmul", 1)
    __sub__ = _arithmetic("fsub", 0)
    __rsub__ = _arithmetic("fsub", None, swapped=True)
    __truediv__ = _arithmetic("fdiv", 1)
    __rtruediv__ = _arithmetic("fdiv", None, swapped=True)
    __lt__ = _comparison("olt")
    __le__ = _comparison("ole")
    __gt__ = _comparison("ogt")
    __ge__ = _comparison("oge")
    equals = _comparison("oeq")

    def __neg__(self) -> "Real":
        return self.block.real(f"fneg {self.block.typed(self)}")

    def __abs__(self) -> "Real":
        return self._intrinsic("fabs")

    def sqrt(self) -> "Real":
        return self._intrinsic("sqrt")

    def floor(self) -> "Real":
        if has_instruction("floor", 1):
            return self._intrinsic("floor")
        # From this size on all numbers are whole, so adding it rounds the fraction away.
        whole = 2.0**self.block.format.mantissa
        sign = self.bitwise("and", 1 << self.block.format.bits - 1)
        nearest = Real.bitwise((abs(self) + whole) - whole, "or", sign)
        return (abs(self) < whole).choose(nearest - (nearest > self).choose(1.0, 0.0), self)

    def fused(self, factor: "Real | float", term: "Real | float") -> "Real":
        """self * factor + term, rounded only once where the processor has such an instruction."""
        if has_instruction("fma", 3):
            return self._intrinsic("fma", factor, term)
        instruction = f"fmul {self.block.typed(self)}, {operand(factor, self.block.format)}"
        return self.block.real(instruction) + term

    def product_error(self, factor: "Real | float") -> "Real":
        """Exactly what rounding takes from self * factor, on any processor."""
        product = self * factor
        if has_instruction("fma", 3):
            return self._intrinsic("fma", factor, -product)
        # Dekker's way: the products of halves have so few bits that none is rounded.
        high, low = self._halves()
        other = factor if isinstance(factor, Real) else self.like(factor)
        other_high, other_low = other._halves()
        return (high * other_high - product) + high * other_low + low * other_high + low * other_low

    def exponent(self) -> "Real":
        """floor(log2 |x|); in doubles -1023 for 0, and 1024 for infinity."""
        own = self.block.format
        whole = (own.bias + own.mantissa) << own.mantissa
        bits = abs(self).bitwise("lshr", own.mantissa).bitwise("or", whole)
        return bits - (2.0**own.mantissa + own.bias)

    def power_of_two(self) -> "Real":
        """2 to this power, which must be whole; in doubles from -1022 to 1023."""
        own = self.block.format
        # The last bits of this sum are the biased exponent.
        return Real.bitwise(self + (2.0**own.mantissa + own.bias), "shl", own.mantissa)

    def bitwise(self, instruction: str, other: "Real | int") -> "Real":
        """An integer operation on the number's bits."""
        own = self.block.format
        second = other._bits() if isinstance(other, Real) else own.integer(other)
        bits = self.block.value(f"{instruction} {own.integers} {self._bits()}, {second}")
        return self.block.real(f"bitcast {own.integers} {bits} to {own.reals}")

    def as_integer(self) -> "Real":
        """The number's whole part, as an integer's bits. It must fit them."""
        own = self.block.format
        bits = self.block.value(f"fptosi {self.block.typed(self)} to {own.integers}")
        return self.block.real(f"bitcast {own.integers} {bits} to {own.reals}")

    def like(self, number: Fraction | float) -> "Real":
        """A constant of the same precision."""
        return Real(self.block, operand(float(number), self.block.format))

    def _halves(self) -> tuple["Real", "Real"]:
        """The number's high half and the rest. Unlike Dekker's split, this cannot overflow."""
        dropped = self.block.format.mantissa // 2 + 1
        high = self.bitwise("add", 1 << dropped - 1).bitwise("and", -1 << dropped)
        return high, self - high

    def _bits(self) -> str:
        block = self.block
        return block.value(f"bitcast {block.typed(self)} to {block.format.integers}")

    def _intrinsic(self, function: str, *others: "Real | float") -> "Real":
        reals = self.block.format.reals
        name = f"llvm.{function}.v{self.block.format.lanes}f{self.block.format.bits}"
        types = ", ".join([reals] * (1 + len(others)))
        self.block.module.functions[name] = f"declare {reals} @{name}({types})"
        arguments = ", ".join(map(self.block.typed, (self, *others)))
        return self.block.real(f"call {reals} @{name}({arguments})")


def operand(number: Real | float, number_format: Format = DOUBLE) -> str:
    if isinstance(number, Real):
        return number.name
    if number_format == SINGLE:  # LLVM spells it as a double, which must be exact
        [number] = struct.unpack("f", struct.pack("f", number))
    digits = struct.pack(">d", number).hex().upper()
    return number_format.everywhere(f"{number_format.name} 0x{digits}")
