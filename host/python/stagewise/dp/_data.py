"""Every number of an instance, in the one block of memory that compiled code reads.

The block starts with slots: single numbers, at places that the code knows. Arrays follow, and
slots say where.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._terms import Term, Terms

WORD_BITS = 64


class TooNarrow(Exception):
    """A number needs cells of 64 bits."""


def words_for(bits: int) -> int:
    return max(1, -(-bits // WORD_BITS))


class Data:
    def __init__(self, terms: Terms, value_bits: int) -> None:
        self.terms = terms
        self.value_bits = value_bits
        self.largest = 2**31 - 2 if value_bits == 32 else 2**58
        self.slots: list[int] = []
        self._arrays = bytearray()

    def require_fit(self, number: int) -> int:
        if self.value_bits == 32 and abs(number) >= self.largest:
            raise TooNarrow
        return number

    def slot(self, number: int, bits: int = 31) -> Term:
        self.slots.append(number % 2**WORD_BITS)
        return self.terms.make("slot", value=len(self.slots) - 1, bits=bits)

    def constant(self, number: int) -> Term:
        return self.slot(self.require_fit(number), self.largest.bit_length())

    def add_numbers(self, numbers: ArrayLike) -> int:
        """Returns the address of the first, in cells."""
        cells = np.asarray(numbers, dtype=np.int64)
        self.require_fit(int(np.abs(cells).max(initial=0)))
        return self._add(cells.astype(f"<i{self.value_bits // 8}").tobytes()) * 8 // self.value_bits

    def add_sets(self, sets: Sequence[int], words: int) -> int:
        """Returns the address of the first, in words."""
        return self._add(b"".join(bits.to_bytes(8 * words, "little") for bits in sets)) // 8

    def cell(self, address: Term) -> Term:
        return self.terms.make("cell", address, bits=self.largest.bit_length())

    def set_at(self, address: Term, words: int) -> Term:
        return self.terms.make("words", address, value=words, words=words)

    def constant_set(self, bits: int, words: int) -> Term:
        return self.set_at(self.slot(self.add_sets([bits], words)), words)

    def block(self) -> bytes:
        return np.array(self.slots, dtype="<u8").tobytes() + self._arrays

    def _add(self, content: bytes) -> int:
        start = len(self._arrays)
        if start + len(content) >= 2**32:
            raise ValueError("the model's tables must be below 4 GiB in all")
        self._arrays += content + bytes(-len(content) % 8)
        return start
