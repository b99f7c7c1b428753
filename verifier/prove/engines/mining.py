"""Lemmas for a program, whose meaning is not known: whatever seems always true in many random runs.

Each literal's values in all the runs and cycles are the bits of one integer, so a guess is tested in one operation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from operator import and_

from verifier.prove.engines.sampling import GLANCE, samples
from verifier.system.cones import Graph, cone
from verifier.system.graph import Clause, System

SURPRISE = 5  # two literals that never meet are of interest only if chance would have made them meet this often
OFTEN = 12  # times at a glance, from which it gives a fair idea of a literal
MOST_NEIGHBOURS, WIDEST, COVERS = 400, 40, 3


def mine(
    system: System, memory: Iterable[int], facts: Iterable[int] = (), *, all_pairs: bool = False
) -> Iterator[tuple[str, Clause]]:
    """Guesses about a program's `memory` latches: alone, in pairs, and as what each of the world's `facts` implies."""
    graph, facts = Graph(system), [fact for fact in dict.fromkeys(facts) if fact > 1]
    # Of the latches that never change, only those that are facts themselves (a standing vehicle) make neighbours.
    reads = _reads(system, system.next.keys() - (graph.frozen - {fact >> 1 for fact in facts}))
    read = cone(system, (goal.holds for goal in system.goals)).union(*reads.values())
    ours = [latch for latch in memory if latch >> 1 in read]
    near, seen = _neighbours(reads, ours), _Seen(system, [*ours, *facts])
    yield from (("constant", (latch ^ (not seen.counts[latch]),)) for latch in ours if not seen.varies(latch))
    by_leaf: dict[int, list[int]] = defaultdict(list)
    for fact in facts:
        for leaf in graph.support([fact]):
            by_leaf[leaf].append(fact)
    around: dict[int, list[int]] = defaultdict(list)
    varying = list(filter(seen.varies, ours))
    own, implies = set(varying), defaultdict[int, set[int]](set)
    for latch in varying:
        others = {2 * node for node in near[latch >> 1]} & own if not all_pairs else own
        about = sorted({fact for node in near[latch >> 1] for fact in by_leaf[node]})
        for fact in about:
            around[fact].append(latch)
        around[latch] = sorted(others - {latch})
        # A fact that is seldom seen still needs its reason.
        yield from (("pair", (fact ^ 1, latch)) for fact in seen.apart(latch ^ 1, about))
        partners = [*(other for other in others if other > latch), *about]
        partners += [other ^ 1 for other in partners]
        for literal in (latch, latch ^ 1):
            for other in seen.apart(literal, partners, SURPRISE):
                implies[literal].add(other ^ 1)
                implies[other].add(literal ^ 1)
    yield from (("pair", pair) for pair in _direct(implies, seen.counts))
    for fact, latches in around.items():
        candidates = [latch for latch in latches if latch ^ 1 not in implies.get(fact, ())]
        yield from (("cover", (fact ^ 1, *cover)) for cover in seen.covers(fact, candidates))


def _reads(system: System, among: set[int]) -> dict[int, frozenset[int]]:
    """Which of these latches each latch reads. Gates are shared by many, so each is looked at once."""
    below, nothing = dict[int, frozenset[int]](), frozenset[int]()
    nodes, kept = sorted(cone(system, system.next.values())), {value >> 1 for value in system.next.values()}
    last_read_by = {term >> 1: node for node in nodes for term in system.gates[node]}
    for node in nodes:
        parts = [term >> 1 for term in system.gates[node]]
        below[node] = frozenset([node]) if node in among else nothing.union(*map(below.__getitem__, parts))
        for part in parts:
            if last_read_by[part] == node and part not in kept:
                del below[part]
    return {node: below[value >> 1] for node, value in system.next.items()}


def _neighbours(reads: Mapping[int, frozenset[int]], ours: list[int]) -> dict[int, set[int]]:
    """What a latch reads, and what reads it."""
    near = {latch >> 1: set(reads[latch >> 1]) for latch in ours}
    for node, leaves in reads.items():
        for leaf in near.keys() & leaves:
            near[leaf].add(node)
    for node, others in near.items():
        if len(others) > MOST_NEIGHBOURS:
            near[node] = set(sorted(others, key=lambda other: abs(other - node))[:MOST_NEIGHBOURS])
    return near


def _direct(implies: Mapping[int, set[int]], counts: Mapping[int, int]) -> Iterator[Clause]:
    """The implications, less those that follow by way of a third literal, strictly in between."""
    weaker = {
        literal: {end for end in implied if counts[end] > counts[literal]} for literal, implied in implies.items()
    }
    for literal, implied in implies.items():
        direct = implied.difference(*(weaker.get(step, ()) for step in weaker[literal]))
        yield from ((literal ^ 1, other) for other in sorted(direct) if literal ^ 1 < other)


class _Seen:
    """What the runs showed of some literals and their negations. A glance at a few cycles settles most questions."""

    def __init__(self, system: System, literals: Iterable[int]) -> None:
        true, states = samples(system, literals)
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
        always, briefly, enough = true[literal], glance[literal], surprise * self._total / counts[literal]
        return [o for o in others if counts[o] >= enough and not briefly & glance[o] and not always & true[o]]

    def covers(self, fact: int, latches: Sequence[int]) -> Iterator[Clause]:
        """Latches of which one is true whenever the fact is, taking first those that most nearly imply it."""
        true = self._true
        if any(reduce(and_, (bits[latch ^ 1] for latch in latches), bits[fact]) for bits in (self._glance, true)):
            return
        ranked = sorted(latches, key=lambda latch: -self._share(latch, fact))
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
        often = min(self._glimpses[latch], self._glimpses[fact]) >= OFTEN
        bits, counts = (self._glance, self._glimpses) if often else (self._true, self.counts)
        return (bits[fact] & bits[latch]).bit_count() / counts[latch]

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
