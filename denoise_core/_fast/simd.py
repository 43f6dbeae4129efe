"""Short vectors for kernels: `load16(array, (row, col))` is 16 neighbouring floats as one value.

Vectors do arithmetic, min and max lane by lane, with each other or with a number. Vectors of unsigned
integers do only min and max. LLVM maps them onto whatever registers the processor has, so nothing here is
tied to one instruction set.

Nothing is bounds-checked: callers leave room after the last element that they use.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike

from .._base.pixels import Array
from .jit import helper

Vector = Any  # exists only inside compiled code
Channels = tuple[int, ...]  # a tuple's length is known when compiling, so grey and colour get their own code
LANES = 16


def channels_of(image: Array) -> Channels:
    return (0,) if image.ndim == 2 else (0, 1, 2)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> Array:
    """Zeros that start on a cache line: a vector that straddles two lines costs double."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


class VectorType(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype} x {lanes})")


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _as_vector(context: Any, builder: Any, value: Any, have: Any, want: VectorType) -> Any:
    target = context.get_value_type(want)
    if isinstance(have, VectorType):
        if have == want:
            return value
        return (builder.fpext if want.dtype == types.float64 else builder.fptrunc)(value, target)
    number = context.cast(builder, value, have, want.dtype)
    first = builder.insert_element(target(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), want.lanes)(None))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: VectorType) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    offset = context.get_constant(types.intp, 0)
    is_contiguous = array_type.layout == "C"  # then the offset counts elements, and otherwise bytes
    for axis, kind in enumerate(index_type):
        index = context.cast(builder, builder.extract_value(args[1], axis), kind, types.intp)
        if is_contiguous:
            offset = builder.add(builder.mul(offset, builder.extract_value(array.shape, axis)), index)
        else:
            offset = builder.add(offset, builder.mul(index, builder.extract_value(array.strides, axis)))
    start = array.data if is_contiguous else builder.bitcast(array.data, ir.IntType(8).as_pointer())
    return builder.bitcast(builder.gep(start, [offset]), context.get_value_type(vector).as_pointer())


def _loader(lanes: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, index: Any) -> Any:
        vector = VectorType(array.dtype, lanes)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, signature, args, vector), align=1)

        return vector(array, index), emit

    return load


load8, load16, load32 = _loader(8), _loader(16), _loader(32)


@intrinsic
def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    vector = VectorType(array.dtype, value.lanes)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        converted = _as_vector(context, builder, args[2], value, vector)
        builder.store(converted, _address(context, builder, signature, args, vector), align=1)

    return types.none(array, index, value), emit


@intrinsic
def _as_type_of(_: Any, value: Any, array: Any) -> Any:
    vector = VectorType(array.dtype, value.lanes)
    return vector(value, array), lambda context, builder, _, args: _as_vector(
        context, builder, args[0], value, vector
    )


@intrinsic
def _power_of_two(_: Any, shifted: Any) -> Any:
    """The float32 whose exponent field is the lowest bits of `shifted`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole = ir.VectorType(ir.IntType(32), shifted.lanes)
        bits = builder.shl(builder.bitcast(args[0], whole), whole([23] * shifted.lanes))
        return builder.bitcast(bits, args[0].type)

    return shifted(shifted), emit


@intrinsic
def _add_square(_: Any, total: Any, value: Any) -> Any:
    """`total + value * value`. Left to itself, LLVM may fuse another product, and round differently."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.fmuladd.v{value.lanes}f{value.dtype.bitwidth}"
        kind = ir.FunctionType(args[0].type, [args[0].type] * 3)
        function = builder.module.declare_intrinsic(name, fnty=kind)
        return builder.call(function, [args[1], args[1], args[0]])

    return total(total, value), emit


@intrinsic
def _lanes_below(_: Any, value: Any, limit: Any) -> Any:
    """A whole number with a bit for each lane, from the lowest bit up. It is set where value < limit."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_less = _is_less(builder, args[0], _as_vector(context, builder, args[1], limit, value))
        return builder.zext(builder.bitcast(is_less, ir.IntType(value.lanes)), ir.IntType(64))

    return types.int64(value, limit), emit


@intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set."""
    return bits(bits), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(1))


def _mover(direction: int) -> Any:
    @intrinsic
    def moved(_: Any, value: Any, channels: Any) -> Any:
        """Each lane takes the value of the pixel beside it. The pixel at the end keeps its own."""
        sources = [lane + direction * len(channels) for lane in range(value.lanes)]
        order = [source if 0 <= source < value.lanes else lane for lane, source in enumerate(sources)]
        mask = ir.VectorType(ir.IntType(32), value.lanes)(order)
        return value(value, channels), lambda _, builder, __, args: builder.shuffle_vector(
            args[0], args[0], mask
        )

    return moved


left_neighbours, right_neighbours = _mover(-1), _mover(1)
store: Any = _store
add_square: Any = _add_square
as_type_of: Any = _as_type_of
lanes_below: Any = _lanes_below
lowest_bit: Any = _lowest_bit
power_of_two: Any = _power_of_two


@helper
def get(line: Array, index: int) -> Vector:
    """`line[index]`, if the flat `line` were a list of vectors."""
    return load16(line, (LANES * index,))


@helper
def put(line: Array, index: int, value: Vector) -> None:
    store(line, (LANES * index,), value)


def _define(function: Any, instruction: Any) -> None:
    """Teach numba `function(a, b)` where a or b is a vector; the first vector sets the type."""

    @type_callable(function)
    def result_type(_: Any) -> Any:
        return lambda a, b: next((each for each in (a, b) if isinstance(each, VectorType)), None)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        return instruction(
            builder, *(_as_vector(context, builder, *pair, signature.return_type) for pair in pairs)
        )

    for pattern in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
        lower_builtin(function, *pattern)(emit)


for _plain, _in_place, _instruction in (
    (operator.add, operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, operator.isub, ir.IRBuilder.fsub),
    (operator.truediv, operator.itruediv, ir.IRBuilder.fdiv),
    (operator.mul, operator.imul, ir.IRBuilder.fmul),
):
    _define(_plain, _instruction)
    _define(_in_place, _instruction)


def _is_less(builder: Any, a: Any, b: Any) -> Any:
    return (builder.icmp_unsigned if isinstance(a.type.element, ir.IntType) else builder.fcmp_ordered)(
        "<", a, b
    )


# In this order of the operands, each is one instruction on x86.
_define(min, lambda builder, a, b: builder.select(_is_less(builder, b, a), b, a))
_define(max, lambda builder, a, b: builder.select(_is_less(builder, a, b), b, a))
