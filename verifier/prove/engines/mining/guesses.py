"""Lemmas for a program, whose meaning is not known: whatever seems always true in many random runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from verifier.prove.engines.mining.sampling import samples
from verifier.prove.engines.mining.sightings import Sightings
from verifier.system.cones import Graph, cone
from verifier.system.graph import Clause, System

SURPRISE = 5  # two literals that never meet are of interest only if chance would have made them meet this often
MOST_NEIGHBOURS = 2000


def mine(
    system: System,
    memory: Iterable[int],
    facts: Iterable[int] = (),
    *,
    all_pairs: bool = False,
    occasions: Mapping[int, int] | None = None,
) -> Iterator[tuple[str, Clause]]:
    """Guesses about a program's `memory` latches: alone, in pairs, and as what each of the world's `facts` implies.

    A fact that is seldom seen may have an occasion: a kind of step, far commoner, that could have brought it about.
    """
    graph, facts, occasions = Graph(system), [fact for fact in dict.fromkeys(facts) if fact > 1], occasions or {}
    # Of the latches that never change, only those that are facts themselves (a standing vehicle) make neighbours.
    reads = _reads(system, system.next.keys() - (graph.frozen - {fact >> 1 for fact in facts}))
    read = cone(system, (goal.holds for goal in system.goals)).union(*reads.values())
    ours = [latch for latch in memory if latch >> 1 in read]
    near, seen = _neighbours(reads, ours), Sightings(*samples(system, (*ours, *facts), late=occasions.values()))
    yield from (("constant", (latch ^ (not seen.counts[latch]),)) for latch in ours if not seen.varies(latch))
    by_leaf: dict[int, list[int]] = defaultdict(list)
    for fact in facts:
        for leaf in graph.support([fact]):
            by_leaf[leaf].append(fact)
    varying = list(filter(seen.varies, ours))
    own, implies = set(varying), defaultdict[int, set[int]](set)
    around: dict[int, list[int]] = defaultdict(list)  # the latches that might account for a fact, or another latch
    for latch in varying:
        others = own if all_pairs else {2 * node for node in near[latch >> 1]} & own
        about = sorted({fact for node in near[latch >> 1] for fact in by_leaf[node]})
        for fact in about:
            around[fact].append(latch)
        around[latch] = sorted(others - {latch})
        # A fact that is seldom seen still needs its reason.
        yield from (("pair", (fact ^ 1, latch)) for fact in seen.apart(latch ^ 1, about))
        partners = _both_ways([*(other for other in others if other > latch), *about])
        for literal in (latch, latch ^ 1):
            for other in seen.apart(literal, partners, SURPRISE):
                implies[literal].add(other ^ 1)
                implies[other].add(literal ^ 1)
    pairs = list(_direct(implies, seen.counts))
    for kin in _kins(varying, implies, seen.counts):  # They are compared however seldom they were seen.
        literals = _both_ways(kin)
        pairs += _direct({a: {b ^ 1 for b in seen.apart(a, literals)} - {a} for a in literals}, seen.counts)
        around.update({latch: [other for other in kin if other != latch] for latch in kin if not all_pairs})
    yield from (("pair", pair) for pair in dict.fromkeys(pairs))
    for fact, latches in around.items():
        candidates = [latch for latch in latches if latch ^ 1 not in implies.get(fact, ())]
        yield from (("cover", (fact ^ 1, *cover)) for cover in seen.covers(fact, candidates))
        if fact in occasions and seen.counts[occasions[fact]]:
            yield from (("cover", (fact ^ 1, *cover)) for cover in seen.covers(occasions[fact], latches))


def _both_ways(literals: Iterable[int]) -> list[int]:
    return [literal ^ sign for literal in literals for sign in (0, 1)]


def _kins(latches: Iterable[int], implies: Mapping[int, set[int]], counts: Mapping[int, int]) -> list[list[int]]:
    """Latches that are seldom up, and only while one of them is, as those of a route are."""
    seldom = {latch for latch in latches if counts[latch] < counts[latch ^ 1]}
    kins: dict[int, list[int]] = defaultdict(list)
    for latch in sorted(seldom):
        _, head = max((counts[other], other) for other in (latch, *seldom.intersection(implies.get(latch, ()))))
        kins[head].append(latch)
    return [kin for kin in kins.values() if len(kin) > 1]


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
