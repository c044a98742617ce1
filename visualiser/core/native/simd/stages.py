"""Stages: short loops over planes of 32-bit numbers, which a kernel calls by their addresses.

A plane is a row of numbers. A stage is written once for sixteen columns, and sees two sets of
planes, and inputs that are the same for all columns. It may run up to fifteen columns past the
count, so planes need that much room.
"""

import ctypes
from collections.abc import Callable, Sequence
from threading import Lock
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout
from visualiser.core.native.simd.compiler import MachineCode, compiled
from visualiser.core.native.simd.reals import SINGLE, Block, Module, Real
from visualiser.core.runtime.tasks import holding

Singles = Annotated[NDArray[np.float32], Layout("float32", 1)]
SinglesOut = Annotated[NDArray[np.float32], Layout("float32", 1, writable=True)]

_CALL = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 5)
_LOOP = """
define void @stage{k}(ptr %first, ptr %second, i64 %stride, ptr %inputs, i64 %count) nounwind {{
entry:
  br label %loop
loop:
  %column = phi i64 [0, %entry], [%next, %loop]
{body}
  %next = add i64 %column, {lanes}
  %more = icmp slt i64 %next, %count
  br i1 %more, label %loop, label %done
done:
  ret void
}}
"""


class Planes:
    """A stage's planes. Only the last value written goes to memory, so stages can be joined."""

    def __init__(self, block: Block, name: str) -> None:
        self._block = block
        self._name = name
        self._written: dict[int, Real] = {}

    def __getitem__(self, plane: int) -> Real:
        if plane in self._written:
            return self._written[plane]
        return self._block.real(f"load {SINGLE.reals}, ptr {self._address(plane)}, align 4")

    def __setitem__(self, plane: int, value: Real) -> None:
        self._written[plane] = value

    def stores(self) -> list[str]:
        return [
            f"store {self._block.typed(value)}, ptr {self._address(plane)}, align 4"
            for plane, value in self._written.items()
        ]

    def _address(self, plane: int) -> str:
        offset = self._block.value(f"mul i64 %stride, {plane}")
        start = self._block.value(f"getelementptr float, ptr {self._name}, i64 {offset}")
        return self._block.value(f"getelementptr float, ptr {start}, i64 %column")


class StageInputs:
    """A stage's inputs, by their places in an array."""

    def __init__(self, block: Block) -> None:
        self._block = block

    def __getitem__(self, place: int) -> Real:
        block = self._block
        address = block.value(f"getelementptr float, ptr %inputs, i64 {place:d}")
        number = block.value(f"load float, ptr {address}")
        one = block.value(f"insertelement {SINGLE.reals} undef, float {number}, i32 0")
        everywhere = f"{SINGLE.integers} zeroinitializer"
        return block.real(f"shufflevector {SINGLE.reals} {one}, {SINGLE.reals} undef, {everywhere}")


Stage = Callable[[Planes, Planes, StageInputs], None]


def joined(*stages: Stage) -> Stage:
    def run(first: Planes, second: Planes, inputs: StageInputs) -> None:
        for stage in stages:
            stage(first, second, inputs)

    return run


class Stages:
    """The addresses of some stages, which are compiled together when one is first asked for."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._stages = stages
        self._addresses: dict[Stage, int] = {}
        self._code: MachineCode | None = None
        self._lock = Lock()

    def __getitem__(self, stage: Stage) -> int:
        if not self._addresses:
            with holding(self._lock):
                self._code = self._code or compiled(self._source())
                address = self._code.address_of
                self._addresses = {s: address(f"stage{k}") for k, s in enumerate(self._stages)}
        return self._addresses[stage]

    def _source(self) -> str:
        module = Module()
        loops = []
        for k, stage in enumerate(self._stages):
            block = Block(module, SINGLE)
            first, second = Planes(block, "%first"), Planes(block, "%second")
            stage(first, second, StageInputs(block))
            stores = first.stores() + second.stores()
            body = "\n".join(block.lines + stores)
            loops.append(_LOOP.format(k=k, body=body, lanes=SINGLE.lanes))
        return "\n".join([*module.functions.values(), *loops])


def run_stage(stage: int, first: int, second: int, stride: int, inputs: int, count: int) -> None:
    """Calls a stage. All but `count` and `stride`, the columns of a plane, are addresses.

    `numba_types.py` has its compiled form."""
    _CALL(int(stage))(*map(int, (first, second, stride, inputs, count)))
