"""Teaches numba to compile `quads`, `sixteens` and `run_stage`. Importing this registers them."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from visualiser.core.native import quads, sixteens
from visualiser.core.native.simd.stages import run_stage
from visualiser.core.native.type_lock import lock_new_types

lock_new_types()


class _QuadType(types.Type):  # type: ignore[misc]
    vector = ir.VectorType(ir.DoubleType(), 4)


class _SixteenType(types.Type):  # type: ignore[misc]
    vector = ir.VectorType(ir.FloatType(), 16)


_QUAD = _QuadType("quad")
_SIXTEEN = _SixteenType("sixteen")
for _type in (_QuadType, _SixteenType):
    register_model(_type)(lambda manager, own: models.PrimitiveModel(manager, own, own.vector))


def _define(function: Any, result: Any, arguments: list[Any], emit: Callable[..., Any]) -> None:
    """Registers a function. `emit` takes LLVM's builder and the arguments, in which an array and
    its index have become one pointer."""
    kinds = [type(each) if isinstance(each, types.Type) else each for each in arguments]
    vector = next(
        (each for each in (result, *arguments) if hasattr(each, "vector")), _SIXTEEN
    ).vector

    def typed(*types_seen: Any) -> Any:
        return result if all(map(isinstance, types_seen, kinds)) else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if kinds[0] is types.Array:
            array = context.make_array(signature.args[0])(context, builder, values[0])
            first = builder.gep(array.data, [values[1]])
            values = [builder.bitcast(first, vector.as_pointer()), *values[2:]]
        emitted = emit(builder, *values)
        return context.get_dummy_value() if result is types.none else emitted

    # numba looks at a typer's signature.
    typers = [lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)]
    type_callable(function)(lambda _: typers[len(kinds) - 1])
    lower_builtin(function, *kinds)(lowered)


_PLACE = [types.Array, types.Integer]


def _store(builder: Any, place: Any, vector: Any) -> Any:
    return builder.store(vector, place, align=4)


def _load(builder: Any, place: Any) -> Any:
    return builder.load(place, align=4)


def _load_shorts(builder: Any, place: Any) -> Any:
    shorts = builder.bitcast(place, ir.VectorType(ir.IntType(16), 16).as_pointer())
    return builder.uitofp(builder.load(shorts, align=8), _SIXTEEN.vector)


def _prefetch(builder: Any, place: Any) -> Any:
    byte, whole = ir.IntType(8).as_pointer(), ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [byte, whole, whole, whole])
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    return builder.call(function, [builder.bitcast(place, byte), whole(1), whole(3), whole(1)])


def _shuffled(order: Any) -> Callable[[Any, Any], Any]:
    lanes = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), [int(n) for n in order])
    return lambda builder, vector: builder.shuffle_vector(vector, vector, lanes)


def _chosen(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _everywhere(builder: Any, value: Any) -> Any:
    empty = ir.Constant(_SIXTEEN.vector, None)
    first = builder.insert_element(empty, value, ir.Constant(ir.IntType(32), 0))
    return _shuffled([0] * 16)(builder, first)


def _root(builder: Any, vector: Any) -> Any:
    signature = ir.FunctionType(vector.type, [vector.type])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, "llvm.sqrt.v16f32"), [vector]
    )


def _at_least(builder: Any, quad: Any, least: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", least, quad), least, quad)


_define(operator.add, _QUAD, [_QUAD, _QUAD], ir.IRBuilder.fadd)
_define(operator.mul, _QUAD, [_QUAD, _QUAD], ir.IRBuilder.fmul)
_define(quads.quad_at, _QUAD, _PLACE, _load)
_define(quads.put_quad, types.none, [*_PLACE, _QUAD], _store)
_define(quads.pairs_swapped, _QUAD, [_QUAD], _shuffled([1, 0, 3, 2]))
_define(quads.at_least, _QUAD, [_QUAD, _QUAD], _at_least)
for _function, _emit in {
    operator.add: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.truediv: ir.IRBuilder.fdiv,
    sixteens.greater: _chosen(">"),
    sixteens.lesser: _chosen("<"),
}.items():
    _define(_function, _SIXTEEN, [_SIXTEEN, _SIXTEEN], _emit)
for _shuffle in (sixteens.first_four_spread, sixteens.fourths_spread, sixteens.moved_down):
    _define(_shuffle, _SIXTEEN, [_SIXTEEN], _shuffled(_shuffle(sixteens.LANES.astype("f4"))))
_define(sixteens.root, _SIXTEEN, [_SIXTEEN], _root)
_define(sixteens.sixteen_of, _SIXTEEN, [types.float32], _everywhere)
_define(sixteens.sixteen_at, _SIXTEEN, _PLACE, _load)
_define(sixteens.sixteen_shorts_at, _SIXTEEN, _PLACE, _load_shorts)
_define(sixteens.fetch_soon, types.none, _PLACE, _prefetch)
_define(sixteens.put_sixteen, types.none, [*_PLACE, _SIXTEEN], _store)
type_callable(run_stage)(lambda _: lambda stage, first, second, stride, inputs, count: types.none)


@lower_builtin(run_stage, *[types.Integer] * 6)  # type: ignore[untyped-decorator]
def _call_stage(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pairs = zip(values, signature.args, strict=True)
    stage, *arguments = (context.cast(builder, *pair, types.int64) for pair in pairs)
    function = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * len(arguments))
    builder.call(builder.inttoptr(stage, function.as_pointer()), arguments)
    return context.get_dummy_value()
