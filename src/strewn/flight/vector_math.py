"""LLVM instructions for vectors of floats: what the processor has no single instruction for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils

# Several registers' worth, so that the processor has other work while it waits for a square root.
VECTOR_BYTES = 128
INDEX = ir.IntType(32)
_FUSED = ("contract",)


class Format(NamedTuple):
    """An IEEE 754 format, and how far its functions are taken."""

    number: Any
    bits: int
    mantissa_bits: int
    bias: int
    exp_terms: int
    exp_reach: float  # Keeps products of the result clear of the slow subnormal numbers.

    @property
    def width(self) -> int:
        return 8 * VECTOR_BYTES // self.bits

    def vector(self, element: Any = None) -> Any:
        return ir.VectorType(element or self.number, self.width)

    def every(self, value: float) -> Any:
        return ir.Constant(self.vector(), [value] * self.width)

    def every_integer(self, value: int) -> Any:
        return ir.Constant(self.vector(ir.IntType(self.bits)), [value] * self.width)


DOUBLE = Format(ir.DoubleType(), 64, 52, 1023, 10, 300.0)
SINGLE = Format(ir.FloatType(), 32, 23, 127, 7, 50.0)


def _format(vector: Any) -> Format:
    return DOUBLE if vector.type.element == DOUBLE.number else SINGLE


def shuffle(builder: Any, a: Any, b: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INDEX, len(order)), order))


def intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        form, kind = _format(x), ir.FunctionType(x.type, [x.type])
        full = f"llvm.{name}.v{form.width}f{form.bits}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full), [x])

    return emit


def arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=_FUSED)


def comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def extreme(symbol: str) -> Callable[..., Any]:
    """Minimum or maximum. A NaN in the first gives the second, which keeps indices safe."""
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _times_plus(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(builder.fmul(a, b, flags=_FUSED), c, flags=_FUSED)


def exp(builder: Any, x: Any) -> Any:
    """2^n × a Taylor polynomial of the remainder: good to 1e-11 in doubles, 1e-6 in singles."""
    form = _format(x)
    every, shift = form.every, form.every_integer(form.mantissa_bits)
    x = extreme(">")(builder, x, every(-form.exp_reach))
    x = extreme("<")(builder, x, every(form.exp_reach))
    # Adding this leaves the biased exponent in the lowest bits.
    rounder = every(1.5 * 2.0**form.mantissa_bits + form.bias)
    biased = _times_plus(builder, x, every(1 / math.log(2)), rounder)
    rest = _times_plus(builder, builder.fsub(biased, rounder), every(-math.log(2)), x)
    terms = [every(1 / math.factorial(power)) for power in range(form.exp_terms)]
    while len(terms) > 1:  # Estrin's scheme, for a short chain of dependent instructions.
        pairs = zip(terms[::2], terms[1::2], strict=False)
        summed = [_times_plus(builder, high, rest, low) for low, high in pairs]
        terms, rest = summed + terms[2 * len(summed) :], builder.fmul(rest, rest)
    exponent = builder.shl(builder.bitcast(biased, shift.type), shift)
    return builder.fmul(terms[0], builder.bitcast(exponent, x.type))


def log(builder: Any, x: Any) -> Any:
    """For positive x: its exponent, and the series of atanh for its mantissa. Good to 1e-11."""
    form = _format(x)
    every, shift = form.every, form.every_integer(form.mantissa_bits)
    biased = builder.lshr(builder.bitcast(builder.fmul(x, every(math.sqrt(2))), shift.type), shift)
    mantissa = builder.fdiv(x, builder.bitcast(builder.shl(biased, shift), x.type))
    t = builder.fdiv(builder.fsub(mantissa, every(1.0)), builder.fadd(mantissa, every(1.0)))
    series, t2 = every(0.0), builder.fmul(t, t)
    for power in range(13, 0, -2):
        series = _times_plus(builder, series, t2, every(2 / power))
    whole = builder.sitofp(builder.trunc(biased, form.vector(INDEX)), x.type)
    twos = builder.fmul(builder.fsub(whole, every(form.bias)), every(math.log(2)))
    return _times_plus(builder, series, t, twos)


def rough_power(builder: Any, x: Any, power: Any) -> Any:
    """The upper 32 bits of a float are nearly its logarithm, so scaling them takes a power."""
    form = _format(x)
    shift, spare = form.every_integer(form.bits - 32), form.mantissa_bits + 32 - form.bits
    one, halves = form.every(form.bias * 2.0**spare), form.vector(INDEX)
    upper = builder.trunc(builder.lshr(builder.bitcast(x, shift.type), shift), halves)
    scaled = _times_plus(builder, builder.fsub(builder.sitofp(upper, x.type), one), power, one)
    bits = builder.shl(builder.zext(builder.fptosi(scaled, halves), shift.type), shift)
    return builder.bitcast(bits, x.type)


def _joined(builder: Any, pieces: list[Any]) -> Any:
    while len(pieces) > 1:
        order = list(range(2 * pieces[0].type.count))
        pairs = zip(pieces[::2], pieces[1::2], strict=True)
        pieces = [shuffle(builder, a, b, order) for a, b in pairs]
    return pieces[0]


def _interleaved(builder: Any, a: Any, b: Any, run: int) -> list[Any]:
    """Runs from `a` and `b` in turn: of the first two of every four numbers, and of the others."""
    count = a.type.count
    order = [
        four + first + source + step
        for four in range(0, count, 4)
        for first in range(0, 2, run)
        for source in (0, count)
        for step in range(run)
    ]
    return [shuffle(builder, a, b, [index + half for index in order]) for half in (0, 2)]


def _transposed(builder: Any, fours: list[Any]) -> list[Any]:
    """Each precision has the spelling that LLVM turns into the fewest shuffles on x86."""
    if fours[0].type.element == DOUBLE.number:
        pairs = list(zip(fours[::2], fours[1::2], strict=True))
        columns = ([shuffle(builder, a, b, [i, i + 4]) for a, b in pairs] for i in range(4))
        return [_joined(builder, column) for column in columns]
    a, b, c, d = (_joined(builder, fours[row::4]) for row in range(4))
    halves = zip(_interleaved(builder, a, b, 1), _interleaved(builder, c, d, 1), strict=True)
    return [column for low, high in halves for column in _interleaved(builder, low, high, 2)]


def four_from(builder: Any, table: Any, index: Any) -> Any:
    """Loads four numbers for each lane, and transposes them into four sets of lanes."""
    form = _format(index)
    slot = cgutils.alloca_once(builder, form.vector(INDEX))
    builder.store(builder.fptosi(index, form.vector(INDEX)), slot)
    indices = builder.bitcast(slot, INDEX.as_pointer())
    # Reading an index back from memory is cheaper than picking it out of a register.
    builder.asm(ir.FunctionType(ir.VoidType(), [indices.type]), "", "r,~{memory}", [indices], True)
    stored, wanted = (ir.VectorType(kind, 4) for kind in (table.data.type.pointee, form.number))
    fours = []
    for lane in range(form.width):
        first = builder.zext(builder.load(builder.gep(indices, [INDEX(lane)])), ir.IntType(64))
        address = builder.bitcast(builder.gep(table.data, [first]), stored.as_pointer())
        fours.append(builder.fptrunc(builder.load(address, align=4), wanted))
    return cgutils.pack_array(builder, _transposed(builder, fours))
