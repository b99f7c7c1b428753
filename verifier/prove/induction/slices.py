"""The step of an induction for one batch of claims, as plain numbers that can be hashed, sent away and solved.

A slice leaves out assumptions and nothing else, so what holds in a slice holds in the system.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from itertools import accumulate, chain, compress, islice, pairwise, repeat
from operator import neg
from typing import NamedTuple

from verifier.options import Solver as SolverName
from verifier.prove.claims import Claims
from verifier.prove.solvers.meter import LimitReached, Meter
from verifier.prove.solvers.sat import Solver, new_solver
from verifier.system.cones import cone
from verifier.version import VERSION


class Rows(NamedTuple):
    """Lists of literals, end to end."""

    widths: "array[int]"
    literals: "array[int]"

    def lists(self) -> list[list[int]]:
        literals = self.literals.tolist()
        return [literals[start:end] for start, end in pairwise(accumulate(self.widths, initial=0))]


class Slice(NamedTuple):
    """Variables are numbered within the slice, so an edit elsewhere leaves it the same. Variable 1 is false."""

    gates: Rows  # row v - 1 has the terms of variable v, or none if it is free
    exclusive: Rows
    assumed: Rows
    questions: Rows  # clauses that are to follow
    hints: Rows  # clauses that may follow too, and would then shorten the proofs of the goals
    lemmas: "array[int]"  # one number: how many of the questions come before the hints

    def key(self, solver: SolverName) -> str:
        digest = sha256(f"{VERSION} {solver}".encode())
        for numbers in (*chain.from_iterable(self[:-1]), self.lemmas):
            digest.update(b" %d " % len(numbers))
            digest.update(numbers)
        return digest.hexdigest()


def cut(claims: Claims, batch: Sequence[int], rings: int | None) -> tuple[Slice, set[int]]:
    """A batch's slice, and the claims that it assumes: those within `rings` of what it reads, or else all."""
    system, clauses = claims.system, claims.clauses
    after = {}
    for count, literal in enumerate(
        dict.fromkeys([literal for claim in batch if claim not in claims.on_move for literal in clauses[claim]])
    ):
        if not count & 255:
            claims.meter.spend()
        after[literal] = system.prime(literal)
    questions = [
        clauses[claim] if claim in claims.on_move else [after[literal] for literal in clauses[claim]] for claim in batch
    ]
    hints = sorted(
        {hint for claim in batch if claim in claims.on_move for hint in system.hints.get(clauses[claim][0], ())}
    )
    nodes = cone(system, chain.from_iterable((*questions, *hints)), {0})
    assumed = claims.assumable() if rings is None else claims.assumable(nodes)
    for _ in range((rings or 1) - 1):
        assumed = claims.assumable(claims.read_by(assumed))
    assumptions = [clauses[claim] for claim in sorted(assumed)]
    order = sorted(cone(system, chain.from_iterable(assumptions), nodes))
    claims.meter.spend()

    groups: dict[int, list[int]] = {}
    for node in sorted(claims.graph.groups.keys() & nodes):
        for group in claims.graph.groups[node]:
            groups.setdefault(group, []).append(node * 2)
    local = dict(zip([node * 2 for node in order], range(1, len(order) + 1), strict=True))
    local.update(zip([node * 2 + 1 for node in order], range(-1, -len(order) - 1, -1), strict=True))

    def rows(lists: Sequence[Sequence[int]]) -> Rows:
        return Rows(array("i", map(len, lists)), array("i", map(local.__getitem__, chain.from_iterable(lists))))

    gates = list(map(system.gates.__getitem__, order))
    lemmas = array("i", [sum(claim not in claims.goals for claim in batch)])
    return Slice(
        rows(gates), rows(list(groups.values())), rows(assumptions), rows(questions), rows(hints), lemmas
    ), assumed


class Task(NamedTuple):
    slice: Slice
    solver: SolverName
    seconds: float | None
    version: str = VERSION
    settled: bytes = b""  # the answers to its first questions, from a run that was cut short


def solver_for(task: Task, *, dense: bool = False) -> tuple[Solver, Meter]:
    if task.version != VERSION:
        raise LimitReached(f"a worker has version {VERSION} of Routeproof, not {task.version}")
    meter = Meter(task.seconds)
    return new_solver(task.solver, meter, dense=dense), meter


def solve(task: Task) -> bytes:
    """For each question, 1 if the solver has shown that it follows, and otherwise 0. Fewer, if the time runs out."""
    solver, meter = solver_for(task)
    answers = bytearray(task.settled)
    with meter.until_time_is_up():
        clauses = _clauses(task.slice)
        while some := list(islice(clauses, 50_000)):
            solver.add(some)
            meter.spend()
        for follows in _answers(task, solver):
            answers.append(follows)
    return bytes(answers)


def _answers(task: Task, solver: Solver) -> Iterator[bool]:
    """To the questions that are not settled, in order."""
    questions, hints = task.slice.questions.lists(), task.slice.hints.lists()
    solver.add(compress(questions, task.settled))
    unsettled = range(len(task.settled), len(questions))
    unrefuted = list(reversed(unsettled))
    for number in unsettled:
        if not unrefuted or unrefuted[-1] != number:
            yield False
            continue
        question = questions[unrefuted.pop()]
        while hints and number >= task.slice.lemmas[0]:
            if solver.solve([-literal for literal in hints[0]]) is False:
                solver.add(hints[:1])
            del hints[0]
        if solver.solve([-literal for literal in question]) is False:
            yield True
            solver.add((question,))  # It follows, so it changes no answer, and it shortens later proofs.
            continue
        yield False
        model = solver.model(len(task.slice.gates.widths))
        if isinstance(model, list):  # A whole model, as literals, settles the other questions much sooner as a set.
            refutes = set(model).isdisjoint
            unrefuted = [other for other in unrefuted if not refutes(questions[other])]
        else:
            unrefuted = [
                other
                for other in unrefuted
                if any((model[abs(literal) - 1] > 0) == (literal > 0) for literal in questions[other])
            ]


def _clauses(part: Slice) -> Iterator[Sequence[int]]:
    widths, terms = part.gates
    negated = list(map(neg, terms))
    spans = enumerate(pairwise(accumulate(widths, initial=0)), 1)
    return chain(
        [(-1,)],
        zip(chain.from_iterable(map(repeat, range(-1, -len(widths) - 1, -1), widths)), terms, strict=True),
        ([gate, *negated[start:end]] for gate, (start, end) in spans if start < end),
        at_most_one(part.exclusive.lists(), len(widths)),
        part.assumed.lists(),
    )


def at_most_one(groups: Iterable[Sequence[int]], variables: int) -> Iterator[Sequence[int]]:
    for seen, *others in groups:
        for literal in others:
            variables += 1
            yield from ((-seen, -literal), (-seen, variables), (-literal, variables))
            seen = variables
