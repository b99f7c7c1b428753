"""The last proof of a station, and which of its steps an edit has left as they were.

Cutting every slice just to look it up costs a large station a third of its check. Here the two systems are compared
gate by gate instead. A step carries over only if its claim, the next and initial value of every latch that the claim
reads, and each claim that it assumed are the same formulas of the same named bits.
"""

import marshal
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple, Self

from verifier.prove.claims import Claims, Discharge
from verifier.system.cones import above
from verifier.system.graph import FALSE, Clause, System

NEW = -2  # in place of an earlier literal, for what had none


class Earlier(NamedTuple):
    """A finished proof by simple induction: every claim in `steps` holds at the start, too."""

    gates: list[tuple[int, ...]]
    leaves: dict[tuple[str, bool, bool], int]
    next: dict[int, int]
    initial: dict[int, int]
    exclusive: list[list[int]]
    claims: dict[tuple[bool, Clause], int]
    steps: list[tuple[list[int], list[int]]]  # claims, and those that they assumed

    @classmethod
    def of(cls, claims: Claims, discharges: Iterable[Discharge]) -> Self:
        system = claims.system
        return cls(
            system.gates,
            leaves_of(system),
            system.next,
            system.initial,
            system.exclusive,
            {(claim in claims.on_move, claims.clauses[claim]): claim for claim in claims.alive},
            [(list(discharge.claims), list(discharge.assumed)) for discharge in discharges],
        )

    @classmethod
    def loads(cls, data: bytes) -> Self:
        return cls(*marshal.loads(data))

    def dumps(self) -> bytes:
        return marshal.dumps(tuple(self))

    def still_good(self, claims: Claims) -> list[Discharge]:
        system = claims.system
        was = self._literals(system)
        inputs = {was[2 * node]: 2 * node for node in system.names}
        if not still_exclusive(([inputs.get(old, FALSE) for old in group] for group in self.exclusive), system):
            return []
        touched, now = self._touched(system, was), dict[int, int]()
        for claim in claims.alive:
            clause = tuple(map(was.__getitem__, claims.clauses[claim]))
            if (earlier := self.claims.get((claim in claims.on_move, clause))) is not None:
                now[earlier] = claim
        return [
            Discharge(
                [now[claim] for claim in proved if claim in now and touched.isdisjoint(claims.clauses[now[claim]])],
                {now[claim] for claim in assumed},
            )
            for proved, assumed in self.steps
            if all(map(now.__contains__, assumed))
        ]

    def _literals(self, system: System) -> list[int]:
        """By literal: the one that was the same formula, or a negative number."""
        gates = dict(zip(self.gates, count(0, 2)))
        leaves = {node: 2 * self.leaves[leaf] for leaf, node in leaves_of(system).items() if leaf in self.leaves}
        leaves[0] = 0
        was: list[int] = []
        earlier = was.__getitem__
        for node, terms in enumerate(system.gates):
            literal = gates.get(tuple(map(earlier, terms)), NEW) if terms else leaves.get(node, NEW)
            was += (literal, literal + 1)
        return was

    def _touched(self, system: System, was: list[int]) -> set[int]:
        """The literals that read a latch which now starts or steps differently."""
        now = {node: (was[value], was[system.initial[node]]) for node, value in system.next.items()}
        before = {2 * node: (value, self.initial[node]) for node, value in self.next.items()}
        return above(system, [node for node in now if now[node] != before.get(was[2 * node])])


def still_exclusive(earlier: Iterable[Iterable[int]], system: System) -> bool:
    """Inputs that excluded each other still do. They are given as they are now, and false if they are gone."""
    groups = [{FALSE}, *({FALSE, *group} for group in system.exclusive)]
    return all(any(inputs <= group for group in groups) for inputs in map(set, earlier))


def leaves_of(system: System) -> dict[tuple[str, bool, bool], int]:
    """Inputs and latches, by name and kind."""
    return {(name, node in system.next, node in system.start_inputs): node for node, name in system.names.items()}
