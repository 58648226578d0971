"""LLVM's instructions for one operation. None of them traps, whatever its operands."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from llvmlite import ir

Value = Any
Parts = tuple[Value, ...]
WORD = ir.IntType(64)
HALF = ir.IntType(32)


def word(number: int) -> Value:
    return ir.Constant(WORD, number)


def bit(truth: bool) -> Value:
    return ir.Constant(ir.IntType(1), int(truth))


TRUE, FALSE = bit(True), bit(False)


def either(builder: Any, *flags: Value) -> Value:
    possible = [flag for flag in flags if flag is not FALSE]
    return reduce(builder.or_, possible) if possible else FALSE


def is_empty(builder: Any, words: Parts) -> Value:
    return builder.icmp_unsigned("==", reduce(builder.or_, words), word(0))


def word_of(builder: Any, words: Parts, element: Value) -> Value:
    """Sets stay in registers, so a word is selected and not indexed."""
    chosen = words[0]
    for place, candidate in enumerate(words[1:], 1):
        reached = builder.icmp_unsigned(">=", element, word(64 * place))
        chosen = builder.select(reached, candidate, chosen)
    return chosen


def extreme(builder: Any, op: str, first: Value, second: Value) -> Value:
    return builder.select(
        builder.icmp_signed("<" if op == "min" else ">", first, second), first, second
    )


def compute(builder: Any, op: str, args: Sequence[Parts], checked: bool) -> tuple[Parts, Value]:
    """The result, and whether it is undefined."""
    if op in ("union", "intersection", "xor", "difference", "complement"):
        first, second = reversed(args) if op == "complement" else args
        if op in ("difference", "complement"):
            second = tuple(map(builder.not_, second))
        join = {"union": builder.or_, "xor": builder.xor}.get(op, builder.and_)
        return tuple(map(join, first, second)), FALSE
    if op in ("insert", "erase", "contains"):
        return _with_element(builder, op, args[0], args[1][0]), FALSE
    if op == "len":
        return (reduce(builder.add, map(builder.ctpop, args[0])),), FALSE
    if op in ("empty", "defined"):
        return (is_empty(builder, args[0]) if op == "empty" else TRUE,), FALSE
    result, undefined = _of_numbers(builder, op, [parts[0] for parts in args], checked)
    return (result,), undefined


def _with_element(builder: Any, op: str, words: Parts, element: Value) -> Parts:
    mask = builder.shl(word(1), builder.and_(element, word(63)))
    if op == "contains":
        return (
            builder.icmp_unsigned(
                "!=", builder.and_(word_of(builder, words, element), mask), word(0)
            ),
        )
    masks = [mask]
    if len(words) > 1:
        place = builder.lshr(element, word(6))
        masks = [
            builder.select(builder.icmp_unsigned("==", place, word(own)), mask, word(0))
            for own in range(len(words))
        ]
    if op == "insert":
        return tuple(map(builder.or_, words, masks))
    return tuple(map(builder.and_, words, map(builder.not_, masks)))


def _of_numbers(builder: Any, op: str, args: list[Value], checked: bool) -> tuple[Value, Value]:
    if op == "not":
        return builder.not_(args[0]), FALSE
    if op in ("lt", "le", "eq"):
        return builder.icmp_signed({"lt": "<", "le": "<=", "eq": "=="}[op], *args), FALSE
    if op in ("min", "max"):
        return extreme(builder, op, *args), FALSE
    if op == "address":
        return builder.add(args[0], reduce(builder.mul, args[1:])), FALSE
    if op == "index":
        outside = builder.icmp_unsigned(">=", *args)
        return builder.select(outside, word(0), args[0]), outside
    if op in ("div", "div_up", "mod"):
        return _divide(builder, op, *args)
    if not checked:
        return getattr(builder, op)(*args), FALSE
    pair = getattr(builder, f"s{op}_with_overflow")(*args)
    return builder.extract_value(pair, 0), builder.extract_value(pair, 1)


def _divide(builder: Any, op: str, dividend: Value, divisor: Value) -> tuple[Value, Value]:
    undefined = builder.or_(
        builder.icmp_signed("==", divisor, word(0)),
        builder.icmp_signed("==", dividend, word(-(2**63))),
    )
    divisor = builder.select(undefined, word(1), divisor)
    quotient, remainder = builder.sdiv(dividend, divisor), builder.srem(dividend, divisor)
    # The processor rounds towards zero, which is upwards if the signs differ.
    sign_test = ">=" if op == "div_up" else "<"
    adjusts = builder.and_(
        builder.icmp_signed("!=", remainder, word(0)),
        builder.icmp_signed(sign_test, builder.xor(remainder, divisor), word(0)),
    )
    if op == "mod":
        return builder.add(remainder, builder.select(adjusts, divisor, word(0))), undefined
    step = builder.add if op == "div_up" else builder.sub
    return step(quotient, builder.zext(adjusts, WORD)), undefined
