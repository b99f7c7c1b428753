"""A system evaluated in many runs at once. A value is an integer with one bit for each run."""

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from operator import and_, itemgetter, xor

from verifier.system.cones import cone
from verifier.system.graph import System

Picker = Callable[[list[int]], Sequence[int]]


class Lanes:
    """Gates of one depth are worked out together, by `map`, which is several times quicker than a loop over them."""

    def __init__(self, system: System, leaves: Sequence[int], wanted: Iterable[int], runs: int) -> None:
        """The `wanted` literals can be picked out. A latch or input that is not among the `leaves` is false."""
        self._everywhere, wanted = (1 << runs) - 1, list(wanted)
        nodes = cone(system, wanted)
        depths, pairs = _in_pairs(system, sorted(nodes))
        negated = {literal for literal in wanted if literal & 1}
        negated.update(term for layer in pairs for _, *terms in layer for term in terms if term & 1)
        self._slots = dict.fromkeys((2 * node for node in nodes if not depths[node]), 0)
        self._slots.update(dict.fromkeys((2 * node + 1 for node in nodes if not depths[node]), 1))
        self._size = 2
        self._negate_leaves = self._place([2 * node for node in leaves], negated)
        self._layers = [
            (
                self.picker([first for _, first, _ in layer]),
                self.picker([second for _, _, second in layer]),
                self._place([gate for gate, _, _ in layer], negated),
            )
            for layer in pairs
        ]

    def _place(self, literals: list[int], negated: set[int]) -> Picker:
        """They take the next slots, and then those of their negations that are read. Picks the latter's originals."""
        read = [literal for literal in literals if literal + 1 in negated]
        placed = [*literals, *(literal + 1 for literal in read)]
        self._slots.update(zip(placed, range(self._size, self._size + len(placed)), strict=True))
        self._size += len(placed)
        return self.picker(read)

    def picker(self, literals: Iterable[int]) -> Picker:
        """What takes these literals' values out of an evaluation."""
        slots = [self._slots[literal] for literal in literals]
        return itemgetter(*slots) if len(slots) > 1 else lambda values: [values[slot] for slot in slots]

    def evaluate(self, leaves: Iterable[int]) -> list[int]:
        """From the value of each leaf, in order."""
        values, everywhere = [0, self._everywhere, *leaves], repeat(self._everywhere)
        values += map(xor, self._negate_leaves(values), everywhere)
        for firsts, seconds, negate in self._layers:
            values += map(and_, firsts(values), seconds(values))
            values += map(xor, negate(values), everywhere)
        return values


def _in_pairs(system: System, nodes: list[int]) -> tuple[list[int], list[list[tuple[int, int, int]]]]:
    """The depth of each node, and the gates by depth. A wide gate becomes a tree of new ones, with two terms each."""
    depths, layers = [0] * len(system.gates), list[list[tuple[int, int, int]]]()

    def join(node: int, first: int, second: int) -> None:
        depth = max(depths[first >> 1], depths[second >> 1])
        if depth == len(layers):
            layers.append([])
        layers[depth].append((2 * node, first, second))
        depths[node] = depth + 1

    for node in nodes:
        if terms := list(system.gates[node]):
            for at in range(0, 2 * len(terms) - 4, 2):
                terms.append(2 * len(depths))
                depths.append(0)
                join(len(depths) - 1, terms[at], terms[at + 1])
            join(node, *terms[-2:])
    return depths, layers
