"""Lemmas for a program, whose meaning is not known: whatever seems always true in many random runs.

Each literal's values in all the runs and cycles are the bits of one integer, so a guess is tested in one operation.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from verifier.engines.graph import Graph
from verifier.system import Clause, System

RUNS, CYCLES = 192, 260
MOST_NEIGHBOURS = 400


def samples(system: System, literals: Iterable[int], cycles: int = CYCLES) -> tuple[dict[int, int], int]:
    """For each literal, the states in which it is true; and all the states. A run counts until a goal fails in it."""
    rng, everywhere = random.Random(0), (1 << RUNS) - 1
    inputs = [node for node in system.names if node not in system.next]
    gates = [(2 * node, terms) for node, terms in enumerate(system.gates) if terms]
    values = [0, everywhere] * len(system.gates)

    def chance(node: int, rarities: list[int]) -> int:
        """Buttons and timing are rare, by an amount that differs from run to run; the world is brisk."""
        bits = rng.getrandbits(RUNS)
        for rarity in rarities if system.names[node].startswith(("input:", "enter:", "turn:", "fail:", "wrong:")) else ():
            bits &= rng.getrandbits(RUNS) | rarity
        return bits

    def settle(leaves: Mapping[int, int]) -> None:
        for node, bits in leaves.items():
            values[2 * node], values[2 * node + 1] = bits, bits ^ everywhere
        for group in system.exclusive:
            taken = 0
            for literal in rng.sample(group, len(group)):
                bits = values[literal] & ~taken & rng.getrandbits(RUNS) & rng.getrandbits(RUNS)
                values[literal], values[literal + 1], taken = bits, bits ^ everywhere, taken | bits
        for literal, terms in gates:
            bits = everywhere
            for term in terms:
                bits &= values[term]
            values[literal], values[literal + 1] = bits, bits ^ everywhere

    settle({node: rng.getrandbits(RUNS) & (rng.getrandbits(RUNS) | everywhere // 3) for node in system.start_inputs})
    state = {node: values[literal] for node, literal in system.initial.items()}
    history: dict[int, list[int]] = {literal: [] for literal in literals}
    alive, living = everywhere, []
    for cycle in range(cycles):
        if cycle % 20 == 0:
            rarities = {node: [rng.getrandbits(RUNS) & rng.getrandbits(RUNS) for _ in range(3)] for node in inputs}
        settle(state | {node: chance(node, rarities[node]) for node in inputs})
        living.append(alive)
        for literal, bits in history.items():
            bits.append(values[literal] & alive)
        for goal in system.goals:
            alive &= values[goal.holds]
        state = {node: values[literal] for node, literal in system.next.items()}

    def joined(rows: list[int]) -> int:
        return int.from_bytes(b"".join(row.to_bytes(RUNS // 8, "little") for row in rows), "little")

    return {literal: joined(rows) for literal, rows in history.items()}, joined(living)


def mine(system: System, memory: Iterable[int], facts: Iterable[int] = (), *, all_pairs: bool = False) -> Iterator[tuple[str, Clause]]:
    """Guesses about a program's `memory` latches: alone, in pairs, and as what each of the world's `facts` implies."""
    graph, facts = Graph(system), [fact for fact in dict.fromkeys(facts) if fact > 1]
    reads = {node: graph.support([value]) & system.next.keys() - graph.frozen for node, value in system.next.items()}
    read = set[int]().union(*reads.values(), graph.support(goal.holds for goal in system.goals))
    ours = [latch for latch in memory if latch >> 1 in read]
    near = _neighbours(reads, ours)
    true, states = samples(system, (*ours, *facts, *(2 * node for node in system.next)))
    true |= {literal ^ 1: bits ^ states for literal, bits in true.items()}
    varying = [latch for latch in ours if true[latch] and true[latch ^ 1]]
    yield from (("constant", (latch ^ (not true[latch]),)) for latch in ours if not (true[latch] and true[latch ^ 1]))
    by_leaf: dict[int, list[int]] = defaultdict(list)
    for fact in facts:
        for leaf in graph.support([fact]) if true[fact] and true[fact ^ 1] else ():
            by_leaf[leaf].append(fact)
    around: dict[int, list[int]] = defaultdict(list)
    own = set(varying)
    for latch in varying:
        others = {2 * node for node in near[latch >> 1]} & own if not all_pairs else own
        about = {fact for node in near[latch >> 1] for fact in by_leaf[node]}
        for fact in about:
            around[fact].append(latch)
        for other in sorted({other for other in others if other > latch} | about):
            yield from (("pair", (a ^ 1, b ^ 1)) for a in (latch, latch ^ 1) for b in (other, other ^ 1) if not true[a] & true[b])
        around[latch] = sorted(others - {latch})
    for fact, latches in around.items():
        yield from (("cover", (fact ^ 1, *cover)) for cover in _covers(true, fact, latches))


def _neighbours(reads: Mapping[int, set[int]], ours: list[int]) -> dict[int, set[int]]:
    """What a latch reads, and what reads it."""
    near = {latch >> 1: set(reads[latch >> 1]) for latch in ours}
    for node, leaves in reads.items():
        for leaf in leaves & near.keys():
            near[leaf].add(node)
    return {node: set(sorted(others, key=lambda other: abs(other - node))[:MOST_NEIGHBOURS]) for node, others in near.items()}


def _covers(true: Mapping[int, int], fact: int, latches: list[int]) -> Iterator[Clause]:
    """Latches of which one is true whenever the fact is, taking first those that most nearly imply it."""
    overlap = {latch: (true[fact] & true[latch]).bit_count() for latch in latches}
    ranked = sorted((latch for latch in latches if overlap[latch]), key=lambda latch: -overlap[latch] / true[latch].bit_count())
    for _ in range(2):
        left, chosen = true[fact], []
        for latch in ranked:
            if left & true[latch]:
                left &= ~true[latch]
                chosen.append(latch)
        if left:
            return
        for latch in list(chosen):
            rest = true[fact]
            for other in chosen:
                rest &= ~true[other] if other != latch else -1
            if not rest:
                chosen.remove(latch)
        if len(chosen) > 1:
            yield tuple(chosen)
        ranked = [latch for latch in ranked if latch not in chosen]
