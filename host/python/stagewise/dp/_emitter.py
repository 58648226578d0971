"""Writes LLVM's instructions for terms. All arithmetic is in 64 bits."""

from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from . import _instructions as instructions
from ._instructions import FALSE, TRUE, Value, bit, word
from ._terms import LOOPS, Term


@dataclass(frozen=True)
class Held:
    """A term's value, as one register or one for each word of a set."""

    parts: tuple[Value, ...]
    undefined: Value = FALSE

    @property
    def value(self) -> Value:
        return self.parts[0]


_NEUTRAL = {
    "add": word(0),
    "max": word(-(2**63)),
    "min": word(2**63 - 1),
    "union": word(0),
    "intersection": word(-1),
    "and": TRUE,
    "or": FALSE,
}


class Emitter:
    """`load` gives the terms that read memory, from their operands."""

    def __init__(self, builder: Any, load: Callable[[Term, list[Value]], list[Value]]) -> None:
        self.builder = builder
        self._load = load
        self._held: ChainMap[Term | int, Held] = ChainMap()  # Also each scope's position.

    def either(self, *flags: Value) -> Value:
        return instructions.either(self.builder, *flags)

    def may_hold(self, condition: Held) -> Value:
        return self.either(condition.value, condition.undefined)

    def variable(self, first: Value) -> Value:
        with self.builder.goto_entry_block():
            place = self.builder.alloca(first.type)
        self.builder.store(first, place)
        return place

    @contextmanager
    def block(self, scope: int | None = None, position: Value = None) -> Iterator[None]:
        """What is computed inside does not reach what follows."""
        outer = self._held
        self._held = outer.new_child({} if scope is None else {scope: Held((position,))})
        yield
        self._held = outer

    @contextmanager
    def when(self, flag: Value) -> Iterator[None]:
        with self.builder.if_then(flag), self.block():
            yield

    def hoist(self, terms: list[Term], scope: int) -> None:
        """Evaluates, before a loop, what does not depend on it. LLVM would not move inner loops."""
        seen: set[Term] = set()

        def visit(term: Term, inner: frozenset[int]) -> None:
            if term in seen:
                return
            seen.add(term)
            if not term.scopes & inner:
                self.emit(term)
            elif term.op in LOOPS:
                visit(term.args[0], inner | {term.value[1]})
                for limit in term.args[1:]:
                    visit(limit, inner)
            else:
                for arg in term.args:
                    visit(arg, inner)

        for term in terms:
            visit(term, frozenset([scope]))

    @contextmanager
    def loop(
        self, scope: int, positions: list[Held], goes_on: Callable[[], Value] = lambda: TRUE
    ) -> Iterator[None]:
        """Over the members of one set, or from one number up to another."""
        builder = self.builder
        test, body, done = (builder.append_basic_block() for _ in range(3))
        if len(positions) == 2:
            cursor = self.variable(positions[0].value)
            builder.branch(test)
            builder.position_at_end(test)
            position = builder.load(cursor)
            more = builder.icmp_signed("<", position, positions[1].value)
            builder.cbranch(builder.and_(more, goes_on()), body, done)
            builder.position_at_end(body)
            builder.store(builder.add(position, word(1)), cursor)
        else:
            words = positions[0].parts
            rest, first = self.variable(words[0]), self.variable(word(0))
            look, next_word = builder.append_basic_block(), builder.append_basic_block()
            builder.branch(test)
            builder.position_at_end(test)
            builder.cbranch(goes_on(), look, done)
            builder.position_at_end(look)
            bits = builder.load(rest)
            builder.cbranch(builder.icmp_unsigned("!=", bits, word(0)), body, next_word)
            builder.position_at_end(next_word)
            following = builder.add(builder.load(first), word(64))
            builder.store(following, first)
            builder.store(instructions.word_of(builder, words, following), rest)
            more = builder.icmp_unsigned("<", following, word(64 * len(words)))
            builder.cbranch(more if len(words) > 1 else FALSE, look, done)
            builder.position_at_end(body)
            builder.store(builder.and_(bits, builder.sub(bits, word(1))), rest)
            position = builder.add(builder.load(first), builder.cttz(bits, TRUE))
        with self.block(scope, position):
            yield
        builder.branch(test)
        builder.position_at_end(done)

    def emit(self, term: Term) -> Held:
        if term.op == "position":
            return self._held[term.value]
        if term not in self._held:
            self._held[term] = self._evaluate(term)
        return self._held[term]

    def _evaluate(self, term: Term) -> Held:
        if term.op in ("literal", "truth"):
            return Held((word(term.value) if term.op == "literal" else bit(term.value),))
        if term.op in LOOPS:
            return self._fold_loop(term)
        if term.op in ("and", "or"):
            return self._fold_conditions(term)
        if term.op == "select":
            return self._select(term)
        args = list(map(self.emit, term.args))
        if term.op in ("slot", "cell", "words", "variable", "cost"):
            result = Held(tuple(self._load(term, [arg.value for arg in args])))
        else:
            operands = [arg.parts for arg in args]
            result = Held(*instructions.compute(self.builder, term.op, operands, term.may_overflow))
        return Held(result.parts, self.either(result.undefined, *(arg.undefined for arg in args)))

    def _is_costly(self, term: Term) -> bool:
        return (
            term.has_loop
            and term not in self._held
            and (term.op in LOOPS or any(map(self._is_costly, term.args)))
        )

    def _store(self, held: Held, places: list[Value]) -> None:
        for value, place in zip((*held.parts, held.undefined), places, strict=True):
            self.builder.store(value, place)

    def _read(self, places: list[Value]) -> Held:
        *parts, undefined = map(self.builder.load, places)
        return Held(tuple(parts), undefined)

    def _select(self, term: Term) -> Held:
        builder, condition = self.builder, self.emit(term.args[0])
        if any(map(self._is_costly, term.args[1:])):
            places = [self.variable(first) for first in (*[word(0)] * (term.words or 1), FALSE)]
            with builder.if_else(condition.value) as sides:
                for side, arm in zip(sides, term.args[1:], strict=True):
                    with side, self.block():
                        self._store(self.emit(arm), places)
            chosen = self._read(places)
        else:
            yes, no = map(self.emit, term.args[1:])
            pairs = zip((*yes.parts, yes.undefined), (*no.parts, no.undefined), strict=True)
            *parts, undefined = (builder.select(condition.value, *pair) for pair in pairs)
            chosen = Held(tuple(parts), undefined)
        return Held(chosen.parts, self.either(chosen.undefined, condition.undefined))

    def _join(self, op: str, total: Held, next_one: Held, checked: bool) -> Held:
        """While conditions are joined, the value says only whether one has settled the outcome."""
        builder, undefined = self.builder, self.either(total.undefined, next_one.undefined)
        if op == "and":
            return Held((builder.and_(total.value, self.may_hold(next_one)),), undefined)
        if op == "or":
            holds = builder.and_(next_one.value, builder.not_(next_one.undefined))
            return Held((builder.or_(total.value, holds),), undefined)
        parts, overflow = instructions.compute(builder, op, [total.parts, next_one.parts], checked)
        return Held(parts, self.either(undefined, overflow))

    def _is_open(self, op: str, total: Held) -> Value:
        if op in ("and", "or"):
            return total.value if op == "and" else self.builder.not_(total.value)
        return TRUE

    def _settle(self, op: str, total: Held) -> Held:
        """An operand that settles `and` or `or` outweighs any that are undefined."""
        return Held(total.parts, self.builder.and_(total.undefined, self._is_open(op, total)))

    def _fold_conditions(self, term: Term) -> Held:
        total = Held((_NEUTRAL[term.op],))
        for arg in sorted(term.args, key=self._is_costly):
            if not self._is_costly(arg):
                total = self._join(term.op, total, self.emit(arg), False)
                continue
            places = [self.variable(total.value), self.variable(total.undefined)]
            with self.when(self._is_open(term.op, total)):
                self._store(self._join(term.op, total, self.emit(arg), False), places)
            total = self._read(places)
        return self._settle(term.op, total)

    def _fold_loop(self, term: Term) -> Held:
        (op, scope), (body, *limits) = term.value, term.args
        positions = list(map(self.emit, limits))
        self.hoist([body], scope)
        places = [self.variable(first) for first in (*[_NEUTRAL[op]] * (body.words or 1), FALSE)]
        with self.loop(scope, positions, lambda: self._is_open(op, self._read(places))):
            entry = self.emit(body)
            self._store(self._join(op, self._read(places), entry, term.may_overflow), places)
        total = self._settle(op, self._read(places))
        undefined = self.either(total.undefined, *(limit.undefined for limit in positions))
        if term.op == "over_set" and op in ("min", "max", "intersection"):
            undefined = self.either(
                undefined, instructions.is_empty(self.builder, positions[0].parts)
            )
        return Held(total.parts, undefined)
