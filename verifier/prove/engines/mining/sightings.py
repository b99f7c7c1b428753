"""What random runs have shown of some literals and their negations. A glance at a few cycles settles most questions."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import and_

from verifier.prove.engines.mining.sampling import GLANCE
from verifier.system.graph import Clause

OFTEN = 12  # times at a glance, from which it gives a fair idea
WIDEST, COVERS = 60, 3


class Sightings:
    def __init__(self, true: dict[int, int], states: int) -> None:
        self._total, counts = states.bit_count(), {literal: bits.bit_count() for literal, bits in true.items()}
        self.counts = counts | {literal ^ 1: self._total - count for literal, count in counts.items()}
        self._true = true | {literal ^ 1: bits ^ states for literal, bits in true.items()}
        self._glance = {literal: bits & GLANCE for literal, bits in self._true.items()}
        self._glimpses = {literal: bits.bit_count() for literal, bits in self._glance.items()}

    def varies(self, literal: int) -> bool:
        return 0 < self.counts[literal] < self._total

    def apart(self, literal: int, others: Iterable[int], surprise: int = 0) -> list[int]:
        """Those never true together with it, though chance would have made them so `surprise` times."""
        true, glance, counts = self._true, self._glance, self.counts
        always, briefly = true[literal], glance[literal]
        least, most = surprise * self._total / counts[literal], counts[literal ^ 1]
        return [o for o in others if least <= counts[o] <= most and not briefly & glance[o] and not always & true[o]]

    def covers(self, fact: int, latches: Sequence[int]) -> Iterator[Clause]:
        """Latches of which one is true whenever the fact is, taking first those that most nearly imply it."""
        true = self._true
        if any(reduce(and_, (bits[latch ^ 1] for latch in latches), bits[fact]) for bits in (self._glance, true)):
            return
        shares = {latch: self._share(latch, fact) for latch in latches}
        ranked = sorted(filter(shares.get, latches), key=lambda latch: -shares[latch])
        for _ in range(COVERS):
            left, chosen = true[fact], []
            for latch in ranked:
                if left and (covered := left & true[latch]):
                    left ^= covered
                    chosen.append(latch)
            if left or len(chosen) > WIDEST:
                return
            if len(needed := self._needed(fact, chosen)) > 1:
                yield tuple(needed)
            ranked = [latch for latch in ranked if latch not in needed]

    def _share(self, latch: int, fact: int) -> float:
        """Of the states in which the latch is true, those in which the fact is."""
        if (together := (self._glance[fact] & self._glance[latch]).bit_count()) >= OFTEN:
            return together / self._glimpses[latch]
        return (self._true[fact] & self._true[latch]).bit_count() / self.counts[latch]

    def _needed(self, fact: int, cover: list[int]) -> list[int]:
        """The cover without each latch in turn that the others make up for."""
        false = [self._true[latch ^ 1] for latch in cover]
        beyond = list(accumulate(false[:0:-1], and_, initial=self._true[fact]))[::-1]
        needed, left = [], self._true[fact]
        for latch, bits, uncovered in zip(cover, false, beyond, strict=False):
            if left & uncovered:
                needed.append(latch)
                left &= bits
        return needed
