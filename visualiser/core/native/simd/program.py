"""A routine for every pixel, compiled: it starts, goes through loops, and gives four numbers."""

import ctypes
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from visualiser.core.expressions.syntax import Tree, evaluate
from visualiser.core.native.simd.compiler import compiled
from visualiser.core.native.simd.complexes import Complex
from visualiser.core.native.simd.reals import (
    LANES,
    REALS,
    TRUTHS,
    Block,
    Module,
    Real,
    Truth,
    operand,
)
from visualiser.core.native.simd.wide import Wide, rough
from visualiser.core.runtime.cores import CORES, in_parallel
from visualiser.core.runtime.tasks import checkpoint

State = Any  # numbers, complex numbers, and named tuples of them
# Gives the value of a tree whose names are the same for all pixels.
ConstantOf = Callable[[Tree], Complex]
Loop = Callable[[State, ConstantOf], tuple[State, Truth]]

_WORK = 4_000_000  # instructions between looks at whether the work is still wanted: a few ms
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_bool, *[ctypes.c_void_p] * 6, ctypes.c_int64)
_FLOATS = f"<{LANES} x float>"

# The cores take bundles of pixels from one counter. `place` holds a core's bundle and its stage, so
# that it can stop when its work is used up, and go on in the next call.
_FRAME = """
define i1 @run(ptr noalias %constants, ptr noalias %offsets, ptr noalias %results,
               ptr noalias %state, ptr %counter, ptr noalias %place, i64 %bundles) nounwind {{
  %work = alloca i64
  store i64 {work}, ptr %work
  %stage = getelementptr i64, ptr %place, i64 1
  %resumed = load i64, ptr %stage
  switch i64 %resumed, label %next [{stages}]
next:
  %bundle = atomicrmw add ptr %counter, i64 1 monotonic
  store i64 %bundle, ptr %place
  %more = icmp slt i64 %bundle, %bundles
  br i1 %more, label %start, label %done
{blocks}
done:
  ret i1 true
paused:
  ret i1 false
}}
"""
_LOOP = """
enter{k}:
  store i64 {k}, ptr %stage
  %had{k} = load i64, ptr %work
  %left{k} = sub i64 %had{k}, {cost}
  store i64 %left{k}, ptr %work
  %spent{k} = icmp slt i64 %had{k}, 0
  br i1 %spent{k}, label %paused, label %loop{k}
loop{k}:
{body}
  %lanes{k} = bitcast {truths} {going} to i{lanes}
  %any{k} = icmp ne i{lanes} %lanes{k}, 0
  br i1 %any{k}, label %enter{k}, label %enter{following}
"""


class Routine(Protocol):
    """A field's iteration. Each method is called once, and its operations become LLVM's code.

    A loop is repeated until it says that no lane is going, and runs at least once. So it must leave
    a lane that has ended as it is."""

    def __hash__(self) -> int: ...

    def start(self, offset: Complex, constant: ConstantOf) -> State: ...

    @property
    def loops(self) -> Sequence[Loop]: ...

    def finish(self, state: State, constant: ConstantOf) -> Sequence[Any]: ...


class Program:
    """A routine, compiled."""

    def __init__(self, routine: Routine) -> None:
        self._module = Module()
        self._constants: dict[Tree, int] = {}
        self._slots = 0
        self._code = compiled(self._source(routine))
        self._run = _SIGNATURE(self._code.address_of("run"))

    def results(
        self, values: Mapping[str, complex], offsets: NDArray[np.complex128]
    ) -> NDArray[np.float32]:
        """The routine's four numbers for each of a list of offsets from the view's centre."""
        numbers = np.array([evaluate(tree, values) for tree in self._constants], complex)
        constants = np.repeat(numbers.view(float), LANES)
        bundles = -(-len(offsets) // LANES)
        padded = np.concatenate([offsets, np.repeat(offsets[-1:], bundles * LANES - len(offsets))])
        results = np.empty((bundles * LANES, 4), np.float32)
        work = partial(self._work, constants, padded, results, np.zeros(1, np.int64))
        in_parallel([work] * min(CORES, bundles))
        return results[: len(offsets)]

    def _work(
        self,
        constants: NDArray[np.float64],
        offsets: NDArray[np.complex128],
        results: NDArray[np.float32],
        counter: NDArray[np.int64],
    ) -> None:
        state = np.empty((self._slots + 1) * LANES)
        aligned = state[-state.ctypes.data // 8 % LANES :]
        arrays = (constants, offsets, results, aligned, counter, np.zeros(2, np.int64))
        while not self._run(*(array.ctypes.data for array in arrays), len(offsets) // LANES):
            checkpoint()

    def _source(self, routine: Routine) -> str:
        block = Block(self._module)
        state = routine.start(_offset(block), partial(self._value, block))
        self._slots = len(list(_parts(state, state)))
        _store(block, state, state)
        blocks = ["start:", *block.lines, "br label %enter1"]
        for k, loop in enumerate(routine.loops, 1):
            block = Block(self._module)
            new, going = loop(_loaded(block, state), partial(self._value, block))
            _store(block, new, state)
            body = "\n".join(block.lines)
            cost = len(block.lines) + 100 * body.count("fastcc")
            lanes = {"truths": TRUTHS, "going": going.name, "lanes": LANES}
            blocks.append(_LOOP.format(k=k, following=k + 1, cost=cost, body=body, **lanes))
        block = Block(self._module)
        _put(block, routine.finish(_loaded(block, state), partial(self._value, block)))
        blocks += [f"enter{len(routine.loops) + 1}:", *block.lines, "br label %next"]
        stages = " ".join(f"i64 {k}, label %enter{k}" for k in range(1, len(routine.loops) + 1))
        run = _FRAME.format(work=_WORK, stages=stages, blocks="\n".join(blocks))
        return "\n".join([*self._module.functions.values(), run])

    def _value(self, block: Block, tree: Tree) -> Complex:
        slot = 2 * self._constants.setdefault(tree, len(self._constants))
        return Complex(_load(block, "%constants", slot), _load(block, "%constants", slot + 1))


def _parts(state: State, model: State) -> Iterator[Real | float]:
    """The doubles of a state, laid out as those of the model are."""
    if isinstance(model, tuple):
        for pair in zip(state, model, strict=True):
            yield from _parts(*pair)
    elif isinstance(model, Complex):
        yield from _parts((state.x, state.y), (model.x, model.y))
    elif isinstance(model, Wide):
        yield from (state.high, state.low) if isinstance(state, Wide) else (state, 0.0)
    else:
        yield rough(state)


def _loaded(block: Block, model: State) -> State:
    slots = iter(range(len(list(_parts(model, model)))))

    def like(part: State) -> State:
        if isinstance(part, tuple):
            return getattr(part, "_make", tuple)(map(like, part))
        if isinstance(part, Complex):
            return Complex(like(part.x), like(part.y))
        if isinstance(part, Wide):
            return Wide(like(part.high), like(part.low))
        return _load(block, "%state", next(slots))

    return like(model)


def _address(block: Block, array: str, slot: int) -> str:
    return block.value(f"getelementptr {REALS}, ptr {array}, i64 {slot}")


def _load(block: Block, array: str, slot: int) -> Real:
    return block.real(f"load {REALS}, ptr {_address(block, array, slot)}, align 8")


def _store(block: Block, state: State, model: State) -> None:
    for slot, part in enumerate(_parts(state, model)):
        address = _address(block, "%state", slot)
        block.lines.append(f"store {REALS} {operand(part)}, ptr {address}, align 8")


def _offset(block: Block) -> Complex:
    pairs = f"<{2 * LANES} x double>"
    address = block.value(f"getelementptr {pairs}, ptr %offsets, i64 %bundle")
    both = block.value(f"load {pairs}, ptr {address}, align 8")
    picks = (_picks(range(first, 2 * LANES, 2)) for first in (0, 1))
    x, y = (block.real(f"shufflevector {pairs} {both}, {pairs} undef, {p}") for p in picks)
    return Complex(x, y)


def _put(block: Block, results: Sequence[Any]) -> None:
    """Stores the four results of each pixel side by side, in 32 bits."""
    floats = [block.value(f"fptrunc {REALS} {operand(rough(r))} to {_FLOATS}") for r in results]
    low, high = (
        block.value(f"shufflevector {_FLOATS} {a}, {_FLOATS} {b}, {_picks(range(2 * LANES))}")
        for a, b in (floats[:2], floats[2:])
    )
    half, whole = (f"<{count * LANES} x float>" for count in (2, 4))
    order = _picks([lane + LANES * k for lane in range(LANES) for k in range(4)])
    mixed = block.value(f"shufflevector {half} {low}, {half} {high}, {order}")
    bundle = block.value("load i64, ptr %place")
    address = block.value(f"getelementptr {whole}, ptr %results, i64 {bundle}")
    block.lines.append(f"store {whole} {mixed}, ptr {address}, align 4")


def _picks(places: Sequence[int]) -> str:
    return f"<{len(places)} x i32> <{', '.join(f'i32 {place}' for place in places)}>"
