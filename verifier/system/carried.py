"""Clauses about the latches of one system, in a form that can be sent away and said of another."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from verifier.system.cones import cone
from verifier.system.graph import FALSE, Clause, System


class Carried(NamedTuple):
    nodes: dict[int, str | tuple[int, ...]]  # a latch's name or a gate's terms, the oldest first
    clauses: Sequence[Clause]

    @classmethod
    def of(cls, system: System, clauses: Sequence[Clause]) -> "Carried":
        nodes = sorted(cone(system, (literal for clause in clauses for literal in clause)) - {0})
        return cls({node: system.names.get(node) or system.gates[node] for node in nodes}, clauses)

    def into(self, system: System) -> Iterator[Clause]:
        """Latches go by their names. One that this system lacks is taken to be false, so these are only guesses."""
        latches, ours = system.latches(), {0: FALSE}

        def literals(theirs: Clause) -> Clause:
            return tuple(ours[literal >> 1] ^ (literal & 1) for literal in theirs)

        for node, what in self.nodes.items():
            ours[node] = latches.get(what, FALSE) if isinstance(what, str) else system.all(literals(what))
        return map(literals, self.clauses)
