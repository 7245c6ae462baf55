"""Teaches numba a type that holds one number for each of several flights: 16 doubles or 32 singles.

Its arithmetic becomes LLVM vector instructions directly, so nothing depends on a loop being
vectorised, and LLVM fits them to whatever registers the processor has. It supports + − × ÷,
comparisons, & | ~, `abs`, NumPy's `sqrt`, `exp`, `log`, `floor`, `minimum`, `maximum` and `where`,
and `lanewise.four_from`. A float mixes with it freely, and takes its precision.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_jitable, register_model, type_callable

from strewn.flight import vector_math
from strewn.flight.compiled import OPTIONS
from strewn.flight.vector_math import INDEX, VECTOR_BYTES, Format
from strewn.physics.lanewise import MARKED, Lanes, four_from

_FORMATS = {types.float64: vector_math.DOUBLE, types.float32: vector_math.SINGLE}


class _VectorType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.format = dtype, _FORMATS[dtype]
        super().__init__(f"{type(self).__name__}({dtype})")


class _LanesType(_VectorType):
    pass


class _MaskType(_VectorType):
    pass


register_model(_LanesType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, kind.format.vector())
)
register_model(_MaskType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, kind.format.vector(ir.IntType(1)))
)
_KINDS = {"v": _LanesType, "m": _MaskType, "s": types.Number, "i": types.Integer, "a": types.Array}


def _dtype(kinds: Any) -> Any:
    """The precision of a call: that of its vectors, or else of its array."""
    vectors: list[Any] = [kind for kind in kinds if isinstance(kind, _VectorType)]
    arrays = [kind for kind in kinds if isinstance(kind, types.Array)]
    return next((kind.dtype for kind in vectors + arrays), None)


def _define(
    function: Any, forms: str, result: Callable[..., Any], emit: Callable[..., Any]
) -> None:
    """Gives `function` a meaning for each form, a word with one letter per argument.

    v: lanes, m: mask, s: a number spread to all lanes, i: an index, a: a contiguous array.
    `result` makes the type of the result from the precision.
    """
    signatures = {form: tuple(_KINDS[letter] for letter in form) for form in forms.split()}

    def typer(*given: Any) -> Any:
        if any(all(map(isinstance, given, kinds)) for kinds in signatures.values()):
            return result(_dtype(given))
        return None

    def lowering(form: str) -> Callable[..., Any]:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values, dtype = [], _dtype(signature.args)
            for letter, kind, value in zip(form, signature.args, arguments, strict=True):
                if letter == "s":
                    value = _spread(builder, context.cast(builder, value, kind, dtype), dtype)
                elif letter == "i":
                    value = context.cast(builder, value, kind, types.intp)
                elif letter == "a":
                    value = context.make_array(kind)(context, builder, value)
                values.append(value)
            emitted = emit(builder, *values)
            return context.get_dummy_value() if signature.return_type == types.none else emitted

        return lower

    # numba takes the arguments of a call from the typer's own signature.
    typers: dict[int, Any] = {
        1: lambda a: typer(a),
        2: lambda a, b: typer(a, b),
        3: lambda a, b, c: typer(a, b, c),
        4: lambda a, b, c, d: typer(a, b, c, d),
    }
    type_callable(function)(lambda context: typers[len(forms.split()[0])])
    for form, kinds in signatures.items():
        lower_builtin(function, *kinds)(lowering(form))


def _spread(builder: Any, number: Any, dtype: Any) -> Any:
    form = _FORMATS[dtype]
    first = builder.insert_element(form.vector()(None), number, INDEX(0))
    return vector_math.shuffle(builder, first, first, [0] * form.width)


def _format_of(array: Any) -> Format:
    return next(form for form in _FORMATS.values() if form.number == array.data.type.pointee)


def _address(builder: Any, array: Any, row: Any, column: Any) -> Any:
    index = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    vector = _format_of(array).vector()
    return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())


def _align(builder: Any, _: Any) -> None:
    """An aligned slot, which an empty instruction keeps from being optimised away."""
    slot = cgutils.alloca_once(builder, INDEX)
    slot.align = 64
    builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)


def _following(builder: Any, index: Any) -> Any:
    hidden = builder.asm(ir.FunctionType(index.type, [index.type]), "", "=r,0", [index], False)
    return builder.add(hidden, index.type(1))


def _any(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(mask.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def width(array: np.ndarray) -> int:
    """How many of this array's numbers make one set of lanes."""
    return VECTOR_BYTES // array.itemsize


def load(array: np.ndarray, row: int, column: int) -> Lanes:
    """One set of neighbours in a row of a C-ordered array."""
    return array[row, column : column + width(array)].copy()


def store(array: np.ndarray, row: int, column: int, value: Lanes) -> None:
    array[row, column : column + width(array)] = value


def align_stack(_: np.ndarray) -> None:
    """Keeps registers that are spilled to the stack from straddling two cache lines."""


def spread(value: float, like: np.ndarray) -> Lanes:
    return np.full(width(like), value, like.dtype)


def if_single(value: Lanes) -> Lanes:
    """None in double precision, so that the compiler drops the work behind the value."""
    return value if value.itemsize < 8 else None


def following(index: int) -> int:
    """One more. A loop that counts by this is not unrolled, which would only crowd the cache."""
    return index + 1


def any_lane(mask: Lanes) -> bool:
    return bool(np.any(mask))


def rough_power(x: Lanes, power: float) -> Lanes:
    """x to a power between −1 and 1, within 12%: enough to choose a step."""
    return x**power


_MIXED = "vv vs sv"
for _function, _name in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define(_function, _MIXED, _LanesType, vector_math.arithmetic(_name))
for _function, _name in (
    (operator.lt, "<"),
    (operator.le, "<="),
    (operator.gt, ">"),
    (operator.ge, ">="),
):
    _define(_function, _MIXED, _MaskType, vector_math.comparison(_name))
_define(operator.neg, "v", _LanesType, lambda builder, a: builder.fneg(a))
_define(operator.and_, "mm", _MaskType, lambda builder, a, b: builder.and_(a, b))
_define(operator.or_, "mm", _MaskType, lambda builder, a, b: builder.or_(a, b))
_define(operator.invert, "m", _MaskType, lambda builder, a: builder.not_(a))
_define(abs, "v", _LanesType, vector_math.intrinsic("fabs"))
_define(np.sqrt, "v", _LanesType, vector_math.intrinsic("sqrt"))
_define(np.floor, "v", _LanesType, vector_math.intrinsic("floor"))
_define(np.exp, "v", _LanesType, vector_math.exp)
_define(np.log, "v", _LanesType, vector_math.log)
_define(np.minimum, _MIXED, _LanesType, vector_math.extreme("<"))
_define(np.maximum, _MIXED, _LanesType, vector_math.extreme(">"))
_define(np.where, "mvv mvs msv mss", _LanesType, lambda builder, *values: builder.select(*values))
_define(four_from, "av", lambda dtype: types.UniTuple(_LanesType(dtype), 4), vector_math.four_from)
_define(rough_power, "vs", _LanesType, vector_math.rough_power)
_define(spread, "sa", _LanesType, lambda builder, value, _: value)
_define(width, "a", lambda _: types.int32, lambda _, array: INDEX(_format_of(array).width))
_define(
    if_single,
    "v",
    lambda dtype: _LanesType(dtype) if dtype == types.float32 else types.none,
    lambda _, value: value,
)
_define(following, "i", lambda _: types.intp, _following)
_define(align_stack, "a", lambda _: types.none, _align)
_define(any_lane, "m", lambda _: types.boolean, _any)
_define(load, "aii", _LanesType, lambda builder, *at: builder.load(_address(builder, *at), align=4))
_define(
    store,
    "aiiv",
    lambda _: types.none,
    lambda builder, *args: builder.store(args[3], _address(builder, *args[:3]), align=4),
)


def register_lanewise() -> None:
    """Makes the `@lanewise` functions imported so far callable from compiled code."""
    while MARKED:
        register_jitable(forceinline=True, **OPTIONS)(MARKED.pop())
