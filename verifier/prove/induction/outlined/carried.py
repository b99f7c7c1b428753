"""The last outline of a station, carried over an edit with no new plan.

A step shows its facts whatever its free nodes are made of. So each node of the earlier system is given an *image* in
this one: a bit, the bit of that name; a *landmark*, the landmark of that name; and any other gate, the gate of its
terms' images. A step still holds of the images unless it looked into a landmark whose image is some other gate. Only
those steps are taken again. A poor choice of landmarks can make that fail, and can never make it wrong.
"""

import marshal
from array import array
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self, overload

from verifier.options import Solver as SolverName
from verifier.prove.claims import Claims, Discharge
from verifier.prove.induction.last_proof import leaves_of, still_exclusive
from verifier.prove.induction.outlined.steps import Task, answers
from verifier.system.cones import cone
from verifier.system.graph import FALSE, TRUE, Clause, System
from verifier.system.outline import Outline, Step

DEPTH = 3  # of gates below a new one, that a step looks into when it is taken again


class Followed(NamedTuple):
    """A finished proof that followed an outline."""

    gates: list[tuple[int, ...]]
    leaves: dict[tuple[str, bool, bool], int]
    exclusive: list[list[int]]
    landmarks: dict[str, int]
    lemmas: list[Clause]
    facts: list[Clause]
    steps: list[tuple[list[int], list[int], bytes]]  # given, shown, and the gates that it looked into
    held: list[Clause]  # the claims that are facts too, of the state before the step
    kept: list[tuple[int, Clause, bool]]  # a fact, the claim that it says holds next, and that this is on the move
    left: int  # claims that were proved the ordinary way

    @classmethod
    def loads(cls, data: bytes) -> Self:
        return cls(*marshal.loads(data))

    def dumps(self) -> bytes:
        return marshal.dumps(tuple(self), 2)


class Carried(NamedTuple):
    discharge: Discharge
    outline: Outline
    solved: int  # claims, in the steps that were taken again


def carried_over(last: Followed, claims: Claims, landmarks: Mapping[str, int], solver: SolverName) -> Carried | None:
    """The earlier lemmas join the claims. None if the outline does not fit, and the claims are then of no more use."""
    images = _Images(last, claims.system, landmarks)
    if not still_exclusive(map(images.clause, last.exclusive), claims.system):
        return None
    claims.add(map(images.clause, last.lemmas))
    shown = {fact for _, facts, _ in last.steps for fact in facts}
    kept = [(fact, _kept(claims, images, fact, clause, on_move)) for fact, clause, on_move in last.kept]
    assumed = {claims.number(images.clause(clause)) for clause in last.held}
    deferred = {claim for fact, claim in kept if fact not in shown}
    assumed |= deferred
    # Two claims may have become one, which must not be shown from its own step.
    proved = _numbers({claim for fact, claim in kept if fact in shown} - deferred)
    if None in assumed or len(claims.alive - proved) > last.left:
        return None
    outline = Outline(images, [Step(given, facts, _Free(images, opened)) for given, facts, opened in last.steps])
    again = [number for number, (_, _, opened) in enumerate(last.steps) if images.changes(opened)]
    for number in again:
        claims.meter.spend()
        [answer] = answers(claims, outline, solver, {}, [Task(number, set(), set(), set(), claims.meter.remaining())])
        if answer.failed:
            return None
    shown_again = {fact for number in again for fact in outline.steps[number].shown}
    solved = _numbers(claim for fact, claim in kept if fact in shown_again)
    return Carried(Discharge(proved, _numbers(assumed)), outline, len(solved & proved))


def _kept(claims: Claims, images: "_Images", fact: int, clause: Clause, on_move: bool) -> int | None:
    """The claim, if the image of this fact is just what it needs."""
    clause = images.clause(clause)
    needed = clause if on_move else map(claims.system.prime, clause)
    return claims.number(clause, on_move=on_move) if {*needed, FALSE} == {*images[fact], FALSE} else None


def _numbers(claims: Iterable[int | None]) -> set[int]:
    return {claim for claim in claims if claim is not None}


class _Images(Sequence[Clause]):
    """Those of the facts, in their order. A bit that is gone is false."""

    def __init__(self, last: Followed, system: System, landmarks: Mapping[str, int]) -> None:
        self._facts, self._system, leaves = last.facts, system, leaves_of(system)
        named = {node: 2 * leaves.get(leaf, 0) for leaf, node in last.leaves.items()}
        marked: dict[int, list[int]] = {}  # One node may be several landmarks.
        for name, old in last.landmarks.items():
            marked.setdefault(old >> 1, []).append(landmarks.get(name, FALSE) ^ (old & 1))
        self.literals = literals = [FALSE, TRUE]
        self._changed: set[int] = set()  # earlier nodes
        self._touched: list[int] = []  # their images, and those of landmarks that are no longer one node
        for node, terms in enumerate(last.gates[1:], 1):
            if len(terms) == 2:
                image = system.both(literals[terms[0]], literals[terms[1]])
            else:
                image = system.all([literals[term] for term in terms]) if terms else named[node]
            if node in marked and terms and {image} != {*marked[node]}:
                self._touched += marked[node]
                if image not in marked[node]:
                    self._changed.add(node)
                    image = marked[node][0]
            literals += image, image ^ 1

    def clause(self, earlier: Iterable[int]) -> Clause:
        return tuple([self.literals[literal] for literal in earlier])

    def changes(self, opened: bytes) -> bool:
        return bool(self._changed) and not self._changed.isdisjoint(array("I", opened))

    @cached_property
    def untouched(self) -> set[int]:
        """The nodes that the earlier system had too, made of the same, and that are not just below a new gate."""
        same = {literal >> 1 for literal in self.literals[::2]} - {literal >> 1 for literal in self._touched}
        new = cone(self._system, self._touched, same.copy()) - same
        for _ in range(DEPTH):
            new |= {term >> 1 for node in new for term in self._system.gates[node]}
        return same - new

    def __len__(self) -> int:
        return len(self._facts)

    @overload
    def __getitem__(self, index: int) -> Clause: ...
    @overload
    def __getitem__(self, index: slice) -> list[Clause]: ...
    def __getitem__(self, index: int | slice) -> Clause | list[Clause]:
        if isinstance(index, slice):
            return [self.clause(fact) for fact in self._facts[index]]
        return self.clause(self._facts[index])


class _Free:
    """A step looks into the images of what it did before, and into all that an edit has touched."""

    def __init__(self, images: _Images, opened: bytes) -> None:
        self._images, self._before = images, opened

    @cached_property
    def _opened(self) -> set[int]:
        return {self._images.literals[2 * node] >> 1 for node in array("I", self._before)}

    def __contains__(self, node: object) -> bool:
        return node not in self._opened and node in self._images.untouched
