"""Where a label keeps each variable.

Resources follow the cost so far among its values, negated where more is better. The others are
packed into its key. The code knows the word of each, and reads the shift and the mask from slots.
"""

from dataclasses import dataclass

from ._data import WORD_BITS, Data, words_for
from ._nodes import Variable
from ._terms import Term

MOST_KEY_BITS = 1024


@dataclass(frozen=True)
class Field:
    word: int
    shift: Term | None  # None for the lowest bits of a word.
    mask: Term | None  # None for all of it.


@dataclass(frozen=True)
class Place:
    kind: str
    fields: tuple[Field, ...] = ()
    cell: int = 0
    negated: bool = False


class Labels:
    def __init__(self, variables: list[Variable], data: Data) -> None:
        self._data = data
        self._used: list[int] = []  # Bits, of each word.
        self.root_key: list[int] = []
        self.root_resources: list[int] = []
        # The widest go first, so that the others fill their gaps.
        order = sorted(
            variables, key=lambda variable: ("set", "int", "element").index(variable.kind)
        )
        self.terms = {variable: self._add(variable) for variable in order}
        if not self._used:
            self._add_field(1, 0)
        self.key_bits = WORD_BITS * (len(self._used) - 1) + self._used[-1]
        if self.key_bits > MOST_KEY_BITS:
            raise ValueError(
                f"the variables that are not resources need {self.key_bits} bits, and a state may "
                f"have {MOST_KEY_BITS}. A set takes one for each object, and an integer "
                f"{data.value_bits}"
            )

    def _add(self, variable: Variable) -> Term:
        data = self._data
        count = variable.objects.number if variable.objects else 0
        if variable.kind == "set":
            fields = tuple(
                self._add_field(min(WORD_BITS, count - first), variable.target >> first)
                for first in range(0, max(count, 1), WORD_BITS)
            )
            place = (variable.index, Place("set", fields))
            return data.terms.make("variable", value=place, words=words_for(count))
        data.require_fit(variable.target)
        if variable.less_is_better is None:
            width = count.bit_length() if variable.objects else data.value_bits
            where = Place(variable.kind, (self._add_field(width, variable.target),))
        else:
            negated = not variable.less_is_better
            self.root_resources.append(-variable.target if negated else variable.target)
            where = Place("resource", cell=len(self.root_resources), negated=negated)
        bits = 31 if variable.objects else data.largest.bit_length()
        return data.terms.make("variable", value=(variable.index, where), bits=bits)

    def _add_field(self, width: int, first_value: int) -> Field:
        width = max(width, 1)
        word = next((at for at, used in enumerate(self._used) if used + width <= WORD_BITS), None)
        if word is None:
            word = len(self._used)
            self._used.append(0)
            self.root_key.append(0)
        shift, mask = self._used[word], (1 << width) - 1
        self._used[word] += width
        self.root_key[word] |= (first_value & mask) << shift
        return Field(
            word,
            self._data.slot(shift) if shift else None,
            self._data.slot(mask, WORD_BITS) if width < WORD_BITS else None,
        )
