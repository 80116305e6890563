"""What the search and the verdict know of a label's word. All is 0 in tables without judges."""

from typing import NamedTuple

from dashvox_codegen.schema import Tables


class Traits(NamedTuple):
    sound: int  # a hash that homophones share; 0 for a word that changes neither the intent nor a slot
    rivals_q3: int  # the logarithm of how many words could stand in its place
    phones: int

    @classmethod
    def of(cls, tables: Tables, label: int) -> "Traits":
        packed = int(tables.label_traits[label]) if len(tables.label_traits) else 0
        return cls(packed >> 16, packed >> 8 & 255, packed & 255)

    def packed(self) -> int:
        return self.sound << 16 | self.rivals_q3 << 8 | self.phones
