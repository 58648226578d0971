"""The functions that the engines call, as generated_model.hpp declares them."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

from llvmlite import ir

from ._emitter import Emitter, Held
from ._instructions import HALF, WORD, Value, extreme, word
from ._labels import Field, Place
from ._program import NO_BOUND, Family, Program
from ._terms import Term

_TILE_LABELS = 32
_MOVE_BITS = 16
_FAULT = word(-1)
_NONE_FORCED = word(2 << _MOVE_BITS)


def module_text(program: Program, on_device: bool) -> str:
    """A device's kernels name all four functions, so there the unused ones are empty."""
    module = ir.Module()
    used = program.functions
    for name in ("branch", "apply", "sift", "bound") if on_device else used:
        function = _Function(module, name, program, on_device)
        if name not in used:
            function.builder.ret(word(NO_BOUND))
        elif name == "apply":
            function.write_apply()
        elif name == "bound":
            function.write_bound()
        else:
            function.write_branch(rates=name == "sift")
    return str(module)


class _Function:
    def __init__(self, module: Any, name: str, program: Program, on_device: bool) -> None:
        self.program = program
        self.on_device = on_device
        self.stride = _TILE_LABELS if on_device else 1
        self.cell_type = ir.IntType(program.value_bits)
        pointer = ir.PointerType()
        more = {"apply": [WORD], "bound": []}.get(name, [WORD, pointer])
        result = ir.VoidType() if name == "apply" else WORD
        function = ir.Function(
            module, ir.FunctionType(result, [pointer] * 3 + more), f"stagewise_{name}"
        )
        function.attributes.add("nounwind")
        for argument in function.args:
            if argument.type == pointer:
                argument.add_attribute("noalias")
        self.data, self.key, self.values, *self.more = function.args
        self.builder = builder = ir.IRBuilder(function.append_basic_block())
        body = builder.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        self.arrays = self._at(self.data, WORD, word(program.slots))
        self.emitter = Emitter(builder, self._load)
        self.fault_cell = 1 + sum(term.value[1].kind == "resource" for term in program.variables)

    def _at(self, pointer: Value, kind: Any, index: Value) -> Value:
        return self.builder.gep(pointer, [index], inbounds=True, source_etype=kind)

    def _number(self, pointer: Value, index: Value) -> Value:
        loaded = self.builder.load(self._at(pointer, self.cell_type, index), typ=self.cell_type)
        return self.builder.sext(loaded, WORD)

    def _store(self, number: Value, pointer: Value, index: Value) -> None:
        self.builder.store(
            self.builder.trunc(number, self.cell_type), self._at(pointer, self.cell_type, index)
        )

    def _word(self, pointer: Value, index: Value) -> Value:
        return self.builder.load(self._at(pointer, WORD, index), typ=WORD)

    def _value(self, term: Term) -> Value:
        return self.emitter.emit(term).value

    def _load(self, term: Term, operands: list[Value]) -> list[Value]:
        builder = self.builder
        if term.op == "slot":
            slot = self._at(self.data, WORD, word(term.value))
            return [builder.sext(builder.load(slot, typ=HALF if term.bits <= 31 else WORD), WORD)]
        if term.op == "cost":
            return [self._number(self.values, word(0))]
        if term.op == "variable":
            return self._read_variable(term.value[1])
        # A device's registers have 32 bits, and so does the arithmetic of an address there.
        address = (
            builder.zext(builder.trunc(operands[0], HALF), WORD) if self.on_device else operands[0]
        )
        if term.op == "cell":
            return [self._number(self.arrays, address)]
        return [
            self._word(self._at(self.arrays, WORD, address), word(place))
            for place in range(term.words)
        ]

    def _read_variable(self, place: Place) -> list[Value]:
        builder = self.builder
        if place.kind == "resource":
            stored = self._number(self.values, word(place.cell * self.stride))
            return [builder.neg(stored) if place.negated else stored]
        parts = []
        for field in place.fields:
            bits = self._word(self.key, word(field.word * self.stride))
            bits = builder.lshr(bits, self._value(field.shift)) if field.shift else bits
            parts.append(builder.and_(bits, self._value(field.mask)) if field.mask else bits)
        if place.kind == "int":
            return [builder.sext(builder.trunc(parts[0], self.cell_type), WORD)]
        return parts

    def _packed(self, bits: Value, field: Field, is_signed: bool) -> Value:
        if is_signed and field.mask:
            bits = self.builder.and_(bits, self._value(field.mask))
        return self.builder.shl(bits, self._value(field.shift)) if field.shift else bits

    def _fault_if(self, flag: Value, result: Value = _FAULT) -> None:
        with self.builder.if_then(flag, likely=False):
            self.builder.ret(result)

    @contextmanager
    def _at_move(self, move: Value, owner: int) -> Iterator[None]:
        """For a move of one family: its row."""
        builder, program = self.builder, self.program

        def entry(array: Term) -> Value:
            return self._number(self.arrays, builder.add(self._value(array), move))

        is_own = builder.icmp_signed("==", entry(program.family_of_move), word(owner))
        with (
            self.emitter.when(is_own),
            self.emitter.block(program.families[owner].scope, entry(program.position_of_move)),
        ):
            yield

    @contextmanager
    def _each_row(self, family: Family, terms: list[Term]) -> Iterator[None]:
        emitter = self.emitter
        if family.scope is None:
            yield
            return
        if family.members:
            positions = [emitter.emit(family.members)]
        elif family.count:
            positions = [Held((word(0),)), emitter.emit(family.count)]
        emitter.hoist(terms, family.scope)
        with emitter.loop(family.scope, positions):
            yield

    def write_apply(self) -> None:
        """`branch` has found that all of this is defined and fits."""
        for owner, family in enumerate(self.program.families):
            with self._at_move(self.more[0], owner):
                words: dict[int, list[Value]] = {}
                cells = {0: self._value(family.cost)}
                for variable, term in zip(self.program.variables, family.variables, strict=True):
                    place, parts = variable.value[1], self.emitter.emit(term).parts
                    if place.kind == "resource":
                        cells[place.cell] = (
                            self.builder.neg(parts[0]) if place.negated else parts[0]
                        )
                    for field, bits in zip(place.fields, parts, strict=False):
                        words.setdefault(field.word, []).append(
                            self._packed(bits, field, place.kind == "int")
                        )
                for number, fields in words.items():
                    self.builder.store(
                        reduce(self.builder.or_, fields),
                        self._at(self.key, WORD, word(number * self.stride)),
                    )
                for cell, value in cells.items():
                    self._store(value, self.values, word(cell * self.stride))
                self.builder.ret_void()
        self.builder.unreachable()

    def write_bound(self) -> None:
        assert self.program.costly_bound is not None
        builder, bound = self.builder, self.emitter.emit(self.program.costly_bound)
        with builder.if_then(bound.undefined, likely=False):
            self._store(word(1), self.values, word(self.fault_cell * self.stride))
            builder.ret(word(NO_BOUND))
        builder.ret(self._capped(bound.value))

    def _capped(self, value: Value) -> Value:
        """The search's first limit is this cap, so it cannot prune what would overflow."""
        return extreme(self.builder, "min", value, word(self.program.largest))

    def write_branch(self, rates: bool) -> None:
        builder, emitter, families = self.builder, self.emitter, self.program.families
        if self.program.costly_bound:
            marked = self._number(self.values, word(self.fault_cell * self.stride))
            self._fault_if(builder.icmp_signed("!=", marked, word(0)))
        counts = (emitter.variable(word(0)), emitter.variable(word(0)))

        def return_counts() -> None:
            children, finishes = map(builder.load, counts)
            builder.ret(builder.or_(children, builder.shl(finishes, word(_MOVE_BITS))))

        forced = self._first_forced()
        with emitter.when(builder.icmp_signed("<", forced, _NONE_FORCED)):
            self._fault_if(builder.trunc(forced, ir.IntType(1)))
            for owner, family in enumerate(families):
                if family.forced:
                    with self._at_move(builder.lshr(forced, word(1)), owner):
                        self._offer(family, counts, rates)
            return_counts()
        for family in (family for family in families if not family.forced):
            terms = [family.precondition, family.value, family.allowed, family.fits, family.move]
            with self._each_row(family, terms + list(family.guide) * rates):
                applies = emitter.emit(family.precondition)
                self._fault_if(applies.undefined)
                with emitter.when(applies.value):
                    self._offer(family, counts, rates)
        return_counts()

    def _first_forced(self) -> Value:
        """Twice the first forced move that may apply, and one more if that is undefined."""
        builder, emitter = self.builder, self.emitter
        first = emitter.variable(_NONE_FORCED)
        for family in (family for family in self.program.families if family.forced):
            with self._each_row(family, [family.precondition, family.move]):
                twice = builder.shl(self._value(family.move), word(1))
                with emitter.when(builder.icmp_signed("<", twice, builder.load(first))):
                    applies = emitter.emit(family.precondition)
                    with emitter.when(emitter.may_hold(applies)):
                        builder.store(
                            builder.or_(twice, builder.zext(applies.undefined, WORD)), first
                        )
        return builder.load(first)

    def _offer(self, family: Family, counts: tuple[Value, Value], rates: bool) -> None:
        builder, emitter = self.builder, self.emitter
        limit, offers = self.more
        value = emitter.emit(family.value)
        capped = self._capped(value.value)
        with emitter.when(
            emitter.either(builder.icmp_signed("<=", capped, limit), value.undefined)
        ):
            allowed = emitter.emit(family.allowed)
            with emitter.when(emitter.may_hold(allowed)):
                fits = emitter.emit(family.fits)
                self._fault_if(
                    emitter.either(
                        value.undefined, allowed.undefined, fits.undefined, builder.not_(fits.value)
                    )
                )
                children, finishes = map(builder.load, counts)
                is_goal = self._value(family.is_goal)
                builder.store(
                    builder.add(children, builder.zext(builder.not_(is_goal), WORD)), counts[0]
                )
                finishes = builder.add(finishes, builder.zext(is_goal, WORD))
                builder.store(finishes, counts[1])
                last = builder.sub(self._value(self.program.children), finishes)
                inherited = extreme(
                    builder, "max", capped, self._number(self.values, word(-self.stride))
                )
                cells = [builder.select(is_goal, capped, inherited), self._value(family.move)]
                # A plain offer is one structure, and a rated one is three cells of the scratch.
                width, step = (3 * self.stride, self.stride) if rates else (2 * self.stride, 1)
                first = builder.mul(builder.select(is_goal, last, children), word(width))
                for number, cell in enumerate(cells):
                    self._store(cell, offers, builder.add(first, word(number * step)))
                if rates:
                    with emitter.when(builder.not_(is_goal)):
                        self._store(
                            self._rating(family, inherited),
                            offers,
                            builder.add(first, word(2 * step)),
                        )

    def _rating(self, family: Family, bound: Value) -> Value:
        builder, real = self.builder, ir.FloatType()
        numerator, denominator = map(self.emitter.emit, family.guide)
        is_zero = builder.icmp_signed("==", denominator.value, word(0))
        self._fault_if(self.emitter.either(numerator.undefined, denominator.undefined, is_zero))
        cost = builder.sitofp(self._value(family.cost), real)
        rest = builder.fdiv(
            builder.sitofp(numerator.value, real), builder.sitofp(denominator.value, real)
        )
        if self.program.joins_by == "add":
            rating = builder.fadd(cost, rest)
        else:
            comparison = "<" if self.program.joins_by == "min" else ">"
            rating = builder.select(builder.fcmp_ordered(comparison, cost, rest), cost, rest)
        if self.program.guide_refines_bound:
            rating = builder.fadd(rating, builder.sitofp(bound, real))
        return builder.sext(builder.bitcast(rating, HALF), WORD)
