"""One step of an outline, in a solver of its own."""

import marshal
from array import array
from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import NamedTuple

from verifier.options import Solver as SolverName
from verifier.prove.claims import Claims
from verifier.prove.induction.slices import at_most_one
from verifier.prove.solvers.meter import Meter
from verifier.prove.solvers.sat import new_solver
from verifier.system.graph import Clause
from verifier.system.outline import Outline, reach

GIVEN, ASKED, DEFERRABLE = range(3)


class Task(NamedTuple):
    step: int
    lost: set[int]  # facts to leave out
    deferrable: set[int]  # facts to go on with even if they fail
    deferred: set[int]  # those of them that have failed before
    seconds: float | None


class Answer(NamedTuple):
    step: int
    failed: list[int]  # facts
    key: bytes  # the hash of the question
    places: list[int]  # of the failed facts among the step's
    opened: bytes  # the gates that it looked into, as an array


class _Question(NamedTuple):
    """Variables are numbered within the step, so an edit elsewhere leaves it the same."""

    gates: list[tuple[int, list[int]]]
    exclusive: list[Sequence[int]]
    facts: list[list[int]]
    roles: list[int]


def answers(
    claims: Claims, outline: Outline, solver: SolverName, remembered: Mapping[bytes, list[int]], tasks: list[Task]
) -> list[Answer]:
    found = []
    for task in tasks:
        given, shown, free = outline.steps[task.step]
        numbers, asked = sorted({*given, *shown} - task.lost), set(shown) - task.deferred
        roles = [(DEFERRABLE if n in task.deferrable else ASKED) if n in asked else GIVEN for n in numbers]
        facts = [outline.facts[number] for number in numbers]
        gates, leaves = reach(claims.system, facts, free)
        question = _question(claims, facts, roles, gates, leaves)
        key = sha256(marshal.dumps(tuple(question), 2)).digest()
        places = remembered[key] if key in remembered else _failures(question, solver, task.seconds)
        found.append(Answer(task.step, [numbers[place] for place in places], key, places, array("I", gates).tobytes()))
    return found


def _question(claims: Claims, facts: list[Clause], roles: list[int], gates: list[int], leaves: list[int]) -> _Question:
    nodes, terms_of = sorted({0, *gates, *leaves}), claims.system.gates
    local = {2 * node: variable for variable, node in enumerate(nodes, 1)}
    local.update([(literal + 1, -variable) for literal, variable in local.items()])
    groups: dict[int, list[int]] = {}
    for node in sorted(claims.graph.groups.keys() & leaves):
        for group in claims.graph.groups[node]:
            groups.setdefault(group, []).append(local[2 * node])
    return _Question(
        [(local[2 * node], [local[term] for term in terms_of[node]]) for node in sorted(gates)],
        list(at_most_one(groups.values(), len(nodes))),
        [[local[literal] for literal in fact] for fact in facts],
        roles,
    )


def _failures(question: _Question, name: SolverName, seconds: float | None) -> list[int]:
    """The places of the facts that the solver does not show from those before them. Variable 1 is false."""
    solver, failed = new_solver(name, Meter(seconds)), []
    solver.add([(-1,), *question.exclusive])
    solver.add([(-gate, term) for gate, terms in question.gates for term in terms])
    solver.add([[gate, *[-term for term in terms]] for gate, terms in question.gates])
    pending: list[list[int]] = []
    for place, (fact, role) in enumerate(zip(question.facts, question.roles, strict=True)):
        if role != GIVEN:
            solver.add(pending)
            pending.clear()
            if solver.solve([-literal for literal in fact]) is not False:
                failed.append(place)
                if role != DEFERRABLE:
                    continue
        pending.append(fact)
    return failed
