"""The compiler's language: terms over a label, an instance's data and the positions of loops.

Terms hold no number of the instance, so they identify the code. Equal terms are one object, which
is how common work is found. A term is pure: where it has no value it is marked undefined, and the
mark spreads to what needs that value. So it may be evaluated early, outside a loop.
"""

from collections.abc import Mapping
from typing import Any

SAFE_BITS = 62  # A sum or a product that may need more is checked for overflow.
_SET_SUM_BITS = 11
_RANGE_SUM_BITS = 31
CONDITIONS = frozenset(
    {"truth", "lt", "le", "eq", "not", "and", "or", "contains", "empty", "defined"}
)
LOOPS = frozenset({"over_set", "over_range"})


class Term:
    """A condition, a number of at most 2**`bits` in size, or a set of so many `words`.

    A loop has its fold and its scope as its value. Its operands are a body, and then a set of
    positions or their range. `scopes` are the loops whose positions a term depends on.
    """

    __slots__ = ("args", "bits", "has_loop", "number", "op", "scopes", "value", "words")

    def __init__(self, op: str, args: "tuple[Term, ...]", value: Any, number: int) -> None:
        self.op, self.args, self.value, self.number = op, args, value, number
        self.scopes: frozenset[int] = frozenset([value] if op == "position" else ())
        self.scopes = self.scopes.union(*(arg.scopes for arg in args))
        if op in LOOPS:
            self.scopes -= {value[1]}
        self.has_loop: bool = op in LOOPS or any(arg.has_loop for arg in args)
        self.words = 0
        self.bits = 0

    def __repr__(self) -> str:
        return f"t{self.number}"

    @property
    def may_overflow(self) -> bool:
        return self.bits > SAFE_BITS


class Terms:
    def __init__(self) -> None:
        self._known: dict[tuple[str, tuple[Term, ...], Any], Term] = {}
        self.true = self.make("truth", value=True)
        self.false = self.make("truth", value=False)

    def listing(self) -> str:
        return repr([(*key, term.bits, term.words) for key, term in self._known.items()])

    def literal(self, number: int) -> Term:
        return self.make("literal", value=number, bits=number.bit_length())

    def position(self, scope: int) -> Term:
        return self.make("position", value=scope, bits=31)

    def make(self, op: str, *args: Term, value: Any = None, bits: int = 0, words: int = 0) -> Term:
        """`bits` and `words` are for what is loaded. Other terms derive theirs."""
        simpler = self._simplified(op, args, value) if args else None
        if simpler is not None:
            return simpler
        key = (op, args, value)
        if key not in self._known:
            term = self._known[key] = Term(op, args, value, len(self._known))
            if op not in CONDITIONS:
                term.words = words or (0 if op == "len" else _words_of(op, args))
                term.bits = 0 if term.words else bits or min(_bits_of(op, args, value), 63)
        return self._known[key]

    def fold(self, op: str, operands: list[Term]) -> Term:
        if op in ("and", "or"):
            return self.make(op, *operands) if operands else self.make("truth", value=op == "and")
        while len(operands) > 1:
            pairs = zip(operands[::2], operands[1::2], strict=False)
            operands = [self.make(op, *pair) for pair in pairs] + operands[len(operands) & ~1 :]
        return operands[0]

    def replace(self, term: Term, changes: Mapping[Term, Term], scope: int | None = None) -> Term:
        """With a `scope`, only in the parts that depend on its position."""
        done = dict(changes)

        def visit(part: Term) -> Term:
            if part not in done:
                if scope is not None and scope not in part.scopes:
                    return part
                args = tuple(map(visit, part.args))
                loads = part.op in ("cell", "words")
                sizes = {"bits": part.bits, "words": part.words} if loads else {}
                same = args == part.args
                done[part] = part if same else self.make(part.op, *args, value=part.value, **sizes)
            return done[part]

        return visit(term)

    def _simplified(self, op: str, args: tuple[Term, ...], value: Any) -> Term | None:
        first = args[0]
        if op in ("and", "or"):
            neutral, decisive = (self.true, self.false) if op == "and" else (self.false, self.true)
            kept = [arg for arg in args if arg is not neutral]
            if decisive in args:
                return decisive
            if len(kept) == 1:
                return kept[0]
            return self.fold(op, kept) if len(kept) < len(args) else None
        if op == "not" and first.op in ("not", "truth"):
            return first.args[0] if first.args else self.make("truth", value=not first.value)
        if op == "select" and first.op == "truth":
            return args[1 if first.value else 2]
        if op == "complement" and first.op in ("insert", "erase"):
            whole = self.make(op, first.args[0], args[1])
            return self.make("erase" if first.op == "insert" else "insert", whole, first.args[1])
        if op == "contains" and first.op == "complement":
            return self.make("not", self.make(op, first.args[0], args[1]))
        if op == "over_set" and value[0] == "add" and args[1].op in ("insert", "erase"):
            return self._corrected_sum(first, args[1], value)
        return None

    def _corrected_sum(self, body: Term, changed: Term, loop: tuple[str, int]) -> Term:
        """A sum over a set with one member more or less. All children share the parent's sum."""
        before, element = changed.args
        whole = self.make("over_set", body, before, value=loop)
        entry = self.replace(body, {self.position(loop[1]): element}, loop[1])
        present = self.make("contains", before, element)
        if changed.op == "erase":
            return self.make("sub", whole, self.make("select", present, entry, self.literal(0)))
        return self.make("add", whole, self.make("select", present, self.literal(0), entry))


def _words_of(op: str, args: tuple[Term, ...]) -> int:
    return args[1 if op == "select" else 0].words if args else 0


def _bits_of(op: str, args: tuple[Term, ...], value: Any) -> int:
    sizes = [arg.bits for arg in args] or [0]
    if op in ("add", "sub"):
        return max(sizes) + 1
    if op in LOOPS:
        growth = _SET_SUM_BITS if op == "over_set" else _RANGE_SUM_BITS
        return sizes[0] + (growth if value[0] == "add" else 0)
    if op == "mul":
        return sum(sizes)
    return {"len": _SET_SUM_BITS, "index": 31, "address": 31}.get(op, max(sizes))
