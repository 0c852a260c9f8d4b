"""`WIDTH` numbers that a kernel treats as one, so that its arithmetic runs in the processor's vector registers.

Lanes have the operators of a float, and mix with floats. A comparison gives a mask, for `where` and `bits`. LLVM fits
them to whatever registers there are, and a sum over lanes has a fixed order. Python only makes the arrays.
"""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from xlrisk.models.arrays import Floats

Lanes: TypeAlias = Any  # only numba knows the type

WIDTH = 16
_LINE = 64  # bytes of the cache, which a tile should not straddle
_INT, _WORD, _DOUBLE = ir.IntType(32), ir.IntType(64), ir.DoubleType()
_FLOATS, _WORDS = ir.VectorType(_DOUBLE, WIDTH), ir.VectorType(_WORD, WIDTH)
_FUSED = ("contract",)


class _Floats(types.Type):  # type: ignore[misc]
    pass


class _Mask(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _Floats("lanes"), _Mask("mask")
register_model(_Floats)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_Mask)(lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(ir.IntType(1), WIDTH)))


def aligned_empty(size: int, kind: type[np.generic]) -> NDArray[Any]:
    length = size * np.dtype(kind).itemsize
    room = np.empty(length + _LINE, np.uint8)
    start = -room.ctypes.data % _LINE
    return room[start : start + length].view(kind)


def tiles(*shape: int) -> Floats:
    """Zeros [*shape, lane]."""
    found = aligned_empty(math.prod(shape) * WIDTH, np.float64).reshape(*shape, WIDTH)
    found.fill(0)
    return found


def _in_every_lane(builder: Any, value: Any) -> Any:
    one = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, _INT(0))
    return builder.shuffle_vector(one, one, ir.VectorType(_INT, WIDTH)(None))


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    """`build` gets LLVM's builder and the arguments, with numbers repeated in every lane."""

    def written(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def as_lanes(kind: Any, value: Any) -> Any:
            is_number = isinstance(kind, types.Number)
            return _in_every_lane(builder, context.cast(builder, value, kind, types.float64)) if is_number else value

        return build(builder, *map(as_lanes, signature.args, values))

    return written


def _define(function: Any, result: Any, build: Callable[..., Any], *forms: tuple[Any, ...]) -> None:
    def typed(*given: Any) -> Any:
        return result if any(len(form) == len(given) and all(map(isinstance, given, form)) for form in forms) else None

    one, two = lambda only: typed(only), lambda left, right: typed(left, right)
    type_callable(function)(lambda _context: one if len(forms[0]) == 1 else two)
    for form in forms:
        lower_builtin(function, *form)(_lowering(build))


def _invoke(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), arguments)


def _call(name: str, builder: Any, value: Any) -> Any:
    return _invoke(builder, f"{name}.v{WIDTH}f64", _FLOATS, value)


def _compare(sign: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.fcmp_ordered(sign, left, right)


def _choose(sign: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(sign, right, left), right, left)


_PAIRS = (_Floats, _Floats), (_Floats, types.Number), (types.Number, _Floats)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _function in getattr(operator, _name), getattr(operator, f"i{_name}"):
        _define(_function, _LANES, partial(getattr(ir.IRBuilder, _instruction), flags=_FUSED), *_PAIRS)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _MASK, partial(_compare, _sign), *_PAIRS)
for _function, _name in {abs: "fabs", np.sqrt: "sqrt", np.floor: "floor"}.items():
    _define(_function, _LANES, partial(_call, _name), (_Floats,))
_define(operator.neg, _LANES, ir.IRBuilder.fneg, (_Floats,))
_define(operator.and_, _MASK, ir.IRBuilder.and_, (_Mask, _Mask))
_define(operator.or_, _MASK, ir.IRBuilder.or_, (_Mask, _Mask))


def _primitive(typer: Callable[..., Any]) -> Callable[..., Any]:
    """`typer` gets the arguments' types, and gives the signature and what writes the instructions."""
    found: Callable[..., Any] = intrinsic(typer)
    return found


@_primitive
def repeated(_context: Any, value: Any) -> Any:
    """One number in every lane."""
    return _LANES(value), _lowering(lambda _builder, lanes: lanes)


@_primitive
def lane_numbers(_context: Any) -> Any:
    """0, 1, 2, …"""
    return _LANES(), _lowering(lambda _builder: _FLOATS([float(lane) for lane in range(WIDTH)]))


@_primitive
def where(_context: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return _LANES(mask, chosen, other), _lowering(ir.IRBuilder.select)


@_primitive
def lower(_context: Any, first: Any, second: Any) -> Any:
    """The first, if either is NaN."""
    return _LANES(first, second), _lowering(partial(_choose, "<"))


@_primitive
def higher(_context: Any, first: Any, second: Any) -> Any:
    """The first, if either is NaN."""
    return _LANES(first, second), _lowering(partial(_choose, ">"))


@_primitive
def bits(_context: Any, mask: Any) -> Any:
    """A whole number with a bit for each lane, so 0 if the mask holds nowhere."""
    return types.int64(mask), _lowering(lambda build, on: build.zext(build.bitcast(on, ir.IntType(WIDTH)), _WORD))


@_primitive
def total(_context: Any, lanes: Any) -> Any:
    def build(builder: Any, values: Any) -> Any:
        while (half := values.type.count // 2) > 0:
            picks = (ir.VectorType(_INT, half)(list(range(start, start + half))) for start in (0, half))
            values = builder.fadd(*(builder.shuffle_vector(values, values, pick) for pick in picks))
        return builder.extract_element(values, _INT(0))

    return types.float64(lanes), _lowering(build)


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, Any]:
    """Of a place in an array, which is read as lanes; and the lanes within its row, unless the row is a tile."""
    array, index = context.make_array(kinds[0])(context, builder, values[0]), cgutils.unpack_tuple(builder, values[1])
    index = [context.cast(builder, at, kind, types.intp) for at, kind in zip(index, kinds[1], strict=True)]
    shape, inside = cgutils.unpack_tuple(builder, array.shape), None
    if len(index) < len(shape):
        shape[-1], index = _WORD(WIDTH), [*index, _WORD(0)]
    else:
        inside = builder.sub(shape[-1], index[-1])
    pointer = cgutils.get_item_pointer2(context, builder, array.data, shape, None, "C", index)
    return builder.bitcast(pointer, ir.VectorType(context.get_value_type(kinds[0].dtype), WIDTH).as_pointer()), inside


def _masked(builder: Any, name: str, result: Any, arguments: Any, inside: Any, rest: Any = ()) -> Any:
    mask = builder.icmp_signed("<", _WORDS(list(range(WIDTH))), _in_every_lane(builder, inside))
    return _invoke(builder, f"masked.{name}.p0", result, *arguments, _INT(1), mask, *rest)


@_primitive
def load(_context: Any, array: Any, index: Any) -> Any:
    """From a contiguous array. `index` is a tuple: of all axes but the last, for `tiles`; or of all, for the numbers
    from there on, with 0 for any past the end of the row."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, inside = _address(context, builder, signature.args, values)
        kind, width = ir.VectorType(context.get_value_type(array.dtype), WIDTH), array.dtype.bitwidth
        if inside is None:
            found = builder.load(pointer, align=width // 8, typ=kind)
        else:
            found = _masked(builder, f"load.v{WIDTH}f{width}", kind, [pointer], inside, [kind(None)])
        return found if kind == _FLOATS else builder.fpext(found, _FLOATS)

    return (_LANES(array, index), build) if array.layout == "C" else None


@_primitive
def store(_context: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Where `load` would read, and nothing past the end of the row."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointer, inside = _address(context, builder, signature.args, values)
        if inside is None:
            builder.store(values[2], pointer, align=8)
        else:
            _masked(builder, f"store.v{WIDTH}f64", ir.VoidType(), [values[2], pointer], inside)

    return (types.none(array, index, _LANES), build) if array.layout == "C" and array.dtype == types.float64 else None


def _places(context: Any, builder: Any, kind: Any, row: Any, places: Any) -> list[Any]:
    data, whole = context.make_array(kind)(context, builder, row).data, ir.VectorType(_INT, WIDTH)
    places = builder.fptosi(places, whole)
    return [builder.gep(data, [builder.extract_element(places, _INT(lane))]) for lane in range(WIDTH)]


@_primitive
def take(_context: Any, row: Any, places: Any) -> Any:
    """row[places], which must all be within it."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        found = enumerate(map(builder.load, _places(context, builder, row, *values)))
        return reduce(lambda lanes, each: builder.insert_element(lanes, each[1], _INT(each[0])), found, _FLOATS(None))

    return (_LANES(row, places), build) if row.layout == "C" else None


@_primitive
def add_at(_context: Any, row: Any, places: Any, lanes: Any) -> Any:
    """row[places] += lanes, one lane after another."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        for lane, pointer in enumerate(_places(context, builder, row, *values[:2])):
            builder.store(builder.fadd(builder.load(pointer), builder.extract_element(values[2], _INT(lane))), pointer)

    return (types.none(row, places, _LANES), build) if row.layout == "C" else None


@_primitive
def uniforms(_context: Any, key: Any, start: Any) -> Any:
    """Numbers from 0 up to 1: those from place `start` in the stream `key` of the SplitMix64 generator (Steele, Lea
    and Flood 2014), which can jump to any place."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        places = builder.add(_in_every_lane(builder, values[1]), _WORDS(list(range(1, WIDTH + 1))))
        words = builder.add(_in_every_lane(builder, values[0]), builder.mul(places, _WORDS(0x9E3779B97F4A7C15)))
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
            words = builder.mul(builder.xor(words, builder.lshr(words, _WORDS(shift))), _WORDS(factor))
        return builder.fmul(builder.sitofp(builder.lshr(words, _WORDS(11)), _FLOATS), _FLOATS(2.0**-53))

    return _LANES(types.uint64, types.int64), build


@_primitive
def polynomial(_context: Any, coefficients: Any, lanes: Any) -> Any:
    """With an even number of coefficients, highest first. Odd and even powers do not wait for each other."""

    def build(builder: Any, given: Any, value: Any) -> Any:
        def step(sum_: Any, factor: Any, term: Any) -> Any:
            return builder.fadd(builder.fmul(sum_, factor, flags=_FUSED), term, flags=_FUSED)

        terms = [_in_every_lane(builder, each) for each in cgutils.unpack_tuple(builder, given)]
        square, (odd, even) = builder.fmul(value, value), terms[:2]
        for at in range(2, len(terms), 2):
            odd, even = step(odd, square, terms[at]), step(even, square, terms[at + 1])
        return step(odd, value, even)

    return _LANES(coefficients, lanes), _lowering(build)


@_primitive
def power_of_two(_context: Any, whole: Any) -> Any:
    """For whole numbers from −1022 to 1023."""

    def build(builder: Any, value: Any) -> Any:
        in_lowest_bits = builder.bitcast(builder.fadd(value, _FLOATS(2.0**52 + 1023)), _WORDS)
        return builder.bitcast(builder.shl(in_lowest_bits, _WORDS(52)), _FLOATS)

    return _LANES(whole), _lowering(build)


@_primitive
def exponent_of(_context: Any, lanes: Any) -> Any:
    """The whole part of the binary logarithm."""

    def build(builder: Any, value: Any) -> Any:
        field = builder.lshr(builder.bitcast(value, _WORDS), _WORDS(52))
        shifted = builder.or_(field, builder.bitcast(_FLOATS(2.0**52), _WORDS))
        return builder.fsub(builder.bitcast(shifted, _FLOATS), _FLOATS(2.0**52 + 1023))

    return _LANES(lanes), _lowering(build)
