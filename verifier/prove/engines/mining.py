"""Lemmas for a program, whose meaning is not known: whatever seems always true in many random runs.

Each literal's values in all the runs and cycles are the bits of one integer, so a guess is tested in one operation.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from operator import and_

from verifier.system.cones import Graph
from verifier.system.graph import Clause, System

RUNS, CYCLES = 1024, 100
GLANCE = 4  # the last cycles, in which most pairs of literals are seen to meet
SURPRISE = 5  # two literals that never meet are of interest only if chance would have made them meet this often
MOST_NEIGHBOURS, WIDEST = 400, 40
WITH_VEHICLES = (1 << RUNS // 4) - 1  # a quarter of the runs


def samples(
    system: System, literals: Iterable[int], cycles: int = CYCLES, *, until_seen: bool = False
) -> tuple[dict[int, int], int]:
    """For each literal, the states in which it is true; and all the states. A run counts until a goal fails in it.

    With `until_seen`, the runs end as soon as each literal has been true.
    """
    rng, everywhere = random.Random(0), (1 << RUNS) - 1
    inputs = [node for node in system.names if node not in system.next]
    gates = [
        (2 * node, 2 * node + 1, terms[0], terms[1], terms[2:]) for node, terms in enumerate(system.gates) if terms
    ]
    values = [0, everywhere] * len(system.gates)

    rare = [node for node in inputs if system.names[node].startswith(("input:", "enter:", "turn:", "fail:", "wrong:"))]
    # Some runs are busy and some calm, and some let every button be pressed.
    calm, crowded = (sum(1 << run for run in range(RUNS) if run % 8 in part) for part in ((0, 1, 2), (6, 7)))

    def in_play() -> int:
        """The runs in which a button is used at all for the next while.

        With all in play, no train would get anywhere.
        """
        return (rng.getrandbits(RUNS) & rng.getrandbits(RUNS) & (rng.getrandbits(RUNS) | ~calm)) | (
            crowded & rng.getrandbits(RUNS)
        )

    def settle(leaves: Mapping[int, int]) -> None:
        for node, bits in leaves.items():
            values[2 * node], values[2 * node + 1] = bits, bits ^ everywhere
        for group in system.exclusive:
            taken = 0
            for literal in rng.sample(group, len(group)):
                bits = values[literal] & ~taken & rng.getrandbits(RUNS) & rng.getrandbits(RUNS)
                values[literal], values[literal + 1], taken = bits, bits ^ everywhere, taken | bits
        for literal, negated, first, second, others in gates:
            bits = values[first] & values[second]
            if others:
                for term in others:
                    bits &= values[term]
            values[literal] = bits
            values[negated] = bits ^ everywhere

    def at_start(node: int) -> int:
        """A standing vehicle shuts every route over it for good, so most runs have none and the rest have few."""
        chosen = rng.getrandbits(RUNS) & (rng.getrandbits(RUNS) | everywhere // 15)
        if system.names[node].startswith("vehicle:"):
            chosen &= rng.getrandbits(RUNS) & WITH_VEHICLES
        return chosen

    settle({node: at_start(node) for node in sorted(system.start_inputs)})
    state = {node: values[literal] for node, literal in system.initial.items()}
    history: dict[int, list[int]] = {literal: [] for literal in literals}
    alive, living = everywhere, []
    for cycle in range(cycles):
        if cycle % 16 == 0:
            playing = {
                node: in_play() & (in_play() if system.names[node].startswith("enter:") else everywhere)
                for node in rare
            }
        settle(state | {node: rng.getrandbits(RUNS) & playing.get(node, everywhere) for node in inputs})
        living.append(alive)
        for literal, bits in history.items():
            bits.append(values[literal] & alive)
        if until_seen and all(map(any, history.values())):
            break
        for goal in system.goals:
            alive &= values[goal.holds]
        state = {node: values[literal] for node, literal in system.next.items()}

    def joined(rows: list[int]) -> int:
        return int.from_bytes(b"".join(row.to_bytes(RUNS // 8, "little") for row in rows), "little")

    return {literal: joined(rows) for literal, rows in history.items()}, joined(living)


def mine(
    system: System, memory: Iterable[int], facts: Iterable[int] = (), *, all_pairs: bool = False
) -> Iterator[tuple[str, Clause]]:
    """Guesses about a program's `memory` latches: alone, in pairs, and as what each of the world's `facts` implies."""
    graph, facts = Graph(system), [fact for fact in dict.fromkeys(facts) if fact > 1]
    # Of the latches that never change, only those that are facts themselves (a standing vehicle) make neighbours.
    telling = system.next.keys() - (graph.frozen - {fact >> 1 for fact in facts})
    reads = {node: graph.support([value]) & telling for node, value in system.next.items()}
    read = set[int]().union(*reads.values(), graph.support(goal.holds for goal in system.goals))
    ours = [latch for latch in memory if latch >> 1 in read]
    near = _neighbours(reads, ours)
    true, states = samples(system, (*ours, *facts))
    total, counts = states.bit_count(), {literal: bits.bit_count() for literal, bits in true.items()}
    counts |= {literal ^ 1: total - count for literal, count in counts.items()}
    true |= {literal ^ 1: bits ^ states for literal, bits in true.items()}
    varying = [latch for latch in ours if true[latch] and true[latch ^ 1]]
    yield from (("constant", (latch ^ (not true[latch]),)) for latch in ours if not (true[latch] and true[latch ^ 1]))
    by_leaf: dict[int, list[int]] = defaultdict(list)
    for fact in facts:
        for leaf in graph.support([fact]):
            by_leaf[leaf].append(fact)
    around: dict[int, list[int]] = defaultdict(list)
    own, implies = set(varying), defaultdict[int, set[int]](set)
    late = {literal: bits >> (CYCLES - GLANCE) * RUNS for literal, bits in true.items()}

    def meet(a: int, b: int) -> bool:
        return bool(late[a] & late[b] or true[a] & true[b])

    for latch in varying:
        others = {2 * node for node in near[latch >> 1]} & own if not all_pairs else own
        about = {fact for node in near[latch >> 1] for fact in by_leaf[node]}
        for fact in about:
            around[fact].append(latch)
        for other in sorted({other for other in others if other > latch} | about):
            if other in about and not meet(other, latch ^ 1):  # A fact that is seldom seen still needs its reason.
                yield "pair", (other ^ 1, latch)
            for a, b in ((latch, other), (latch, other ^ 1), (latch ^ 1, other), (latch ^ 1, other ^ 1)):
                if counts[a] * counts[b] >= SURPRISE * total and not meet(a, b):
                    implies[a].add(b ^ 1)
                    implies[b].add(a ^ 1)
        around[latch] = sorted(others - {latch})
    for literal, implied in implies.items():  # What follows by way of a third, strictly in between, is left out.
        steps = [step for step in implied if counts[step] > counts[literal]]
        further = (
            {end for step in steps for end in implied.intersection(implies.get(step, ())) if counts[end] > counts[step]}
            if steps
            else set()
        )
        yield from (("pair", (literal ^ 1, other)) for other in sorted(implied - further) if literal ^ 1 < other)
    for fact, latches in around.items():
        candidates = [latch for latch in latches if latch ^ 1 not in implies.get(fact, ())]
        yield from (("cover", (fact ^ 1, *cover)) for cover in _covers(true, late, counts, fact, candidates))


def _neighbours(reads: Mapping[int, set[int]], ours: list[int]) -> dict[int, set[int]]:
    """What a latch reads, and what reads it."""
    near = {latch >> 1: set(reads[latch >> 1]) for latch in ours}
    for node, leaves in reads.items():
        for leaf in leaves & near.keys():
            near[leaf].add(node)
    return {
        node: set(sorted(others, key=lambda other: abs(other - node))[:MOST_NEIGHBOURS])
        for node, others in near.items()
    }


def _covers(
    true: Mapping[int, int], late: Mapping[int, int], counts: Mapping[int, int], fact: int, latches: list[int]
) -> Iterator[Clause]:
    """Latches of which one is true whenever the fact is, taking first those that most nearly imply it."""
    if any(reduce(and_, (bits[latch ^ 1] for latch in latches), bits[fact]) for bits in (late, true)):
        return
    overlap = {latch: (true[fact] & true[latch]).bit_count() for latch in latches}
    ranked = sorted((latch for latch in latches if overlap[latch]), key=lambda latch: -overlap[latch] / counts[latch])
    for _ in range(3):
        left, chosen = true[fact], []
        for latch in ranked:
            if left and left & true[latch]:
                left &= true[latch ^ 1]
                chosen.append(latch)
        if left or len(chosen) > WIDEST:
            return
        for latch in list(chosen):
            rest = true[fact]
            for other in chosen:
                rest &= true[other ^ 1] if other != latch else rest
            if not rest:
                chosen.remove(latch)
        if len(chosen) > 1:
            yield tuple(chosen)
        ranked = [latch for latch in ranked if latch not in chosen]
