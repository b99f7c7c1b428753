"""A dense station's certificate has an outline: small steps, in which each fact follows from earlier ones.

Nothing in it is believed. A fact counts only if a step shows it, or it is a clause of the invariant, or it is an
obligation that is discharged with no help from the outline.
"""

from collections.abc import Container, Iterator, Sequence

from verifier.certificate.solver import answers_to
from verifier.system.graph import FALSE, Clause, System
from verifier.system.outline import Outline, Step, reach

Meaning = frozenset[int]


def meaning(clause: Clause) -> Meaning:
    return frozenset(clause) - {FALSE}


def covered(outline: Outline, invariant: Container[Meaning], obligations: set[Meaning]) -> set[Meaning]:
    """The obligations that are discharged once every step is. There are none if it takes anything else for granted."""
    shown = {number for step in outline.steps for number in step.shown}
    granted = {meaning(outline.facts[number]) for step in outline.steps for number in step.given if number not in shown}
    borrowed = {fact for fact in granted if fact not in invariant}
    if not borrowed <= obligations:
        return set()
    return obligations.intersection(meaning(outline.facts[number]) for number in shown) - borrowed


def holds(system: System, facts: Sequence[Clause], step: Step, solver: str) -> bool:
    """True only on an explicit `unsat` for each fact that the step shows."""
    return answers_to("\n".join(_script(system, facts, step)), solver) == ["unsat"] * len(set(step.shown))


def _script(system: System, facts: Sequence[Clause], step: Step) -> Iterator[str]:
    numbers, shown = sorted({*step.given, *step.shown}), set(step.shown)
    gates, leaves = reach(system, [facts[number] for number in numbers], step.free)
    yield from (f"(declare-const n{node} Bool)" for node in {0, *leaves, *gates})
    yield "(assert (not n0))"
    yield from (f"(assert (= n{node} (and {_terms(system.gates[node])})))" for node in gates)
    for number, group in enumerate(system.exclusive):
        yield from _at_most_one(number, sorted({2 * node for node in leaves}.intersection(group)))
    for number in numbers:
        if number in shown:
            yield f"(check-sat-assuming ({_terms((FALSE ^ 1, *(literal ^ 1 for literal in facts[number])))}))"
        yield f"(assert (or n0 n0 {_terms(facts[number])}))"


def _at_most_one(group: int, inputs: list[int]) -> Iterator[str]:
    """`g` says that one of those so far is true."""
    so_far = "n0"
    for literal in inputs:
        this, now = f"n{literal >> 1}", f"g{group}n{literal >> 1}"
        yield f"(declare-const {now} Bool) (assert (= {now} (or {so_far} {this}))) (assert (not (and {so_far} {this})))"
        so_far = now


def _terms(literals: Clause) -> str:
    return " ".join([f"(not n{literal >> 1})" if literal & 1 else f"n{literal >> 1}" for literal in literals])
