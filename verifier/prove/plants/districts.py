"""The part of a plant that a question is put to. A solver's answer costs in proportion to all that it holds.

A district leaves out what is known of the relays outside it, so what follows there follows in the whole plant. A set of
latches and inputs is an integer with a bit for each.
"""

from bisect import insort
from collections.abc import Iterable, Sequence
from copy import copy
from functools import reduce
from operator import or_

from dsl.logic.relays.circuit import contacts, was_fed
from verifier.model.encode import Encoding
from verifier.model.encode.logic.relays import ENDS_OTHERWISE, MOVES
from verifier.prove.engines.houdini import Part
from verifier.prove.plants.parts import parts_of
from verifier.system.cones import Graph
from verifier.system.graph import TRUE, Clause, System

GROWTH, SPARE = 1.25, 400  # times what its first question needs, and bits more: so a district serves the next ones too
NEARLY_ALL = 0.6  # of the bits. A larger district is not worth a solver of its own.


class Districts:
    """Each has the relays that are up to `depth` contacts behind what a question reads; with no depth, all.

    The `likely` literals are those that questions will be about.
    """

    def __init__(self, encoding: Encoding, known: Sequence[Clause], depth: int | None, likely: Iterable[int]) -> None:
        control, system = parts_of(encoding)[0], encoding.system
        self._system, self._possible = system, control.machine.possible.literal >> 1
        self._graph = Graph(self._with_only(()))
        self._bit = bit = {0: 0} | {node: 1 << index for index, node in enumerate(system.names)}
        self._reads: dict[int, int] = {}
        self._needs: dict[int, int] = {}

        self._all, coils = _union(bit.values()), _coils(encoding)
        self._behind = dict.fromkeys(bit, self._all) if depth is None else bit
        for _ in range(depth or 0):
            self._behind = bit | {node: _union(map(self._behind.__getitem__, read)) for node, read in coils.items()}
        self._relays = _union(map(bit.__getitem__, coils))
        self._everywhere = self._read_by(control.void.literal) | self._read_by(control.has_scanned.literal)
        self._known = [(clause, _union(map(self._read_by, clause)) & ~self._everywhere) for clause in known]
        self._conditions = [(term, self._read_by(term)) for term in system.gates[self._possible]]
        self._likely = list(dict.fromkeys(map(self._needed_for, likely)))
        self._made: list[tuple[int, Part]] = []  # the smallest first

    def around(self, literals: Iterable[int]) -> Part:
        needed = _union(map(self._needed_for, literals))
        for inside, part in self._made:
            if needed | inside == inside:
                return part
        inside = self._grown(needed)
        if inside.bit_count() > NEARLY_ALL * len(self._bit):
            inside = self._all
        insort(self._made, (inside, part := self._part(inside)), key=lambda made: made[0].bit_count())
        return part

    def _read_by(self, literal: int) -> int:
        if (found := self._reads.get(literal >> 1)) is None:
            found = self._reads[literal >> 1] = _union(map(self._bit.__getitem__, self._graph.support([literal])))
        return found

    def _needed_for(self, literal: int) -> int:
        """To say what it is after a step."""
        if (found := self._needs.get(literal >> 1)) is None:
            support, step = self._graph.support, self._system.next
            leaves = support([literal])
            leaves |= support(step[node] for node in leaves if node in step)
            found = self._needs[literal >> 1] = _union(map(self._behind.__getitem__, leaves))
        return found

    def _grown(self, inside: int) -> int:
        """By what other questions need, if most of that is here already."""
        most = GROWTH * inside.bit_count() + SPARE
        for other in sorted(
            self._likely, key=lambda one: (one & ~inside).bit_count() / (1 + (one & inside).bit_count())
        ):
            if 2 * (other & inside).bit_count() > other.bit_count() and (other | inside).bit_count() <= most:
                inside |= other
        return inside

    def _part(self, inside: int) -> Part:
        """It knows what is said of none but its own relays, and all that is said of its track."""
        outside = ~inside
        known = [
            (clause, read)
            for clause, read in self._known
            if not read & outside or (read & inside and not read & self._relays)
        ]
        unseen = ~_union([inside, self._everywhere, *(read for _, read in known)])
        return Part(
            self._with_only([term for term, read in self._conditions if not read & outside]),
            [clause for clause, _ in known],
            sees=lambda literal: not self._read_by(literal) & unseen,
            judges=lambda literal: not self._needed_for(literal) & outside,
        )

    def _with_only(self, conditions: Sequence[int]) -> System:
        """Of those that make a scan possible."""
        system = copy(self._system)
        if system.gates[self._possible]:
            system.gates = list(system.gates)
            system.gates[self._possible] = (TRUE, *conditions)
        return system


def _union(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)


def _coils(encoding: Encoding) -> dict[int, set[int]]:
    """For each latch and input of a relay, its others and those that its coil reads.

    The coil of a relay that may buzz is left out: it is non-vital, and reads much that is far away.
    """
    control, circuit = parts_of(encoding)
    graph, nodes = Graph(encoding.system), {name: node for node, name in encoding.system.names.items()}
    bits = {name: graph.support([value.literal]) for name, value in control.machine.given.items()}
    for name, latch in control.was_given.items():
        bits[name].add(latch.literal >> 1)
    reads = {name: [] if relay.may_buzz else circuit.reads[name] for name, relay in circuit.telling.items()}
    for name, relay in circuit.telling.items():
        bits[name] |= {nodes[f"{ENDS_OTHERWISE}:{name}"], nodes[f"{MOVES}:{name}"]}
        if relay.late or relay.seconds is not None:
            bits[name].add(control.machine.memory[was_fed(name)][0].literal >> 1)
            bits[was_fed(name)] = bits.get(was_fed(name), set()) | bits[name]
            reads[name] = [*reads[name], *(contact.name for contact in contacts(relay.feed))]
    found = {name: bits[name].union(*(bits[read] for read in some)) for name, some in reads.items()}
    return {node: read for name, read in found.items() for node in bits[name]}
