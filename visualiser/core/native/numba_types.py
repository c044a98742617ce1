"""Teaches numba to compile `quads` and `run_stage`. Importing this registers them."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from visualiser.core.native import quads
from visualiser.core.native.simd.stages import run_stage

_VECTOR = ir.VectorType(ir.DoubleType(), 4)


class _QuadType(types.Type):  # type: ignore[misc]
    pass


_QUAD = _QuadType("quad")
register_model(_QuadType)(lambda manager, quad: models.PrimitiveModel(manager, quad, _VECTOR))


def _define(function: Any, result: Any, arguments: list[Any], emit: Callable[..., Any]) -> None:
    """Registers a function. `emit` takes LLVM's builder and the arguments, in which an array and
    its index have become one pointer."""
    kinds = [type(each) if each is _QUAD else each for each in arguments]

    def typed(*types_seen: Any) -> Any:
        return result if all(map(isinstance, types_seen, kinds)) else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if kinds[0] is types.Array:
            array = context.make_array(signature.args[0])(context, builder, values[0])
            first = builder.gep(array.data, [values[1]])
            values = [builder.bitcast(first, _VECTOR.as_pointer()), *values[2:]]
        emitted = emit(builder, *values)
        return context.get_dummy_value() if result is types.none else emitted

    # numba looks at a typer's signature.
    typers = [lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)]
    type_callable(function)(lambda _: typers[len(kinds) - 1])
    lower_builtin(function, *kinds)(lowered)


_PLACE = [types.Array, types.Integer]
_SWAP = ir.Constant(ir.VectorType(ir.IntType(32), 4), [1, 0, 3, 2])


def _store(builder: Any, place: Any, quad: Any) -> Any:
    return builder.store(quad, place, align=8)


def _at_least(builder: Any, quad: Any, least: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", least, quad), least, quad)


_define(operator.add, _QUAD, [_QUAD, _QUAD], ir.IRBuilder.fadd)
_define(operator.mul, _QUAD, [_QUAD, _QUAD], ir.IRBuilder.fmul)
_define(quads.quad_at, _QUAD, _PLACE, lambda builder, place: builder.load(place, align=8))
_define(quads.put_quad, types.none, [*_PLACE, _QUAD], _store)
_define(quads.pairs_swapped, _QUAD, [_QUAD], lambda builder, q: builder.shuffle_vector(q, q, _SWAP))
_define(quads.at_least, _QUAD, [_QUAD, _QUAD], _at_least)
type_callable(run_stage)(lambda _: lambda stage, first, second, stride, inputs, count: types.none)


@lower_builtin(run_stage, *[types.Integer] * 6)  # type: ignore[untyped-decorator]
def _call_stage(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pairs = zip(values, signature.args, strict=True)
    stage, *arguments = (context.cast(builder, *pair, types.int64) for pair in pairs)
    function = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * len(arguments))
    builder.call(builder.inttoptr(stage, function.as_pointer()), arguments)
    return context.get_dummy_value()
