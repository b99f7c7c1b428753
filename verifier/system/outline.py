"""The step of an induction, broken into small steps. The prover and the certificate checker each follow it alone."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from verifier.system.graph import Clause, System


class Step(NamedTuple):
    """Each fact that is `shown` follows from those `given` or shown here that have a lower number.

    The nodes in `free` are taken as free bits, whatever they are made of. That can only make it harder to show.
    """

    given: Sequence[int]
    shown: Sequence[int]
    free: Container[int]


class Outline(NamedTuple):
    """A fact is a clause about a state and a step out of it. One that no step shows must be known in another way."""

    facts: Sequence[Clause]
    steps: list[Step]


def reach(system: System, clauses: Iterable[Clause], free: Container[int]) -> tuple[list[int], list[int]]:
    """The gates that these are made of, as far down as the free nodes; and the leaves and free nodes below those."""
    gates, defined, leaves = system.gates, list[int](), list[int]()
    layer = {literal >> 1 for clause in clauses for literal in clause}
    seen = set(layer)
    while layer:
        opened = [node for node in layer if gates[node] and node not in free]
        defined += opened
        leaves += layer.difference(opened)
        layer = {term >> 1 for node in opened for term in gates[node]} - seen
        seen |= layer
    return defined, leaves
