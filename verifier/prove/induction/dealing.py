"""A dense station is one large slice. Its questions are dealt out among the workers, in shares."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from verifier.prove.induction.slices import Task, at_most_one, solver_for


class Share(NamedTuple):
    """The questions of a task whose number leaves this remainder. All that the task has settled must follow."""

    task: Task
    remainder: int
    divisor: int


def reach(share: Share) -> int | None:
    """How many questions are got through in the time, or None if one does not follow from the slice and those before.

    Those of other shares are taken on trust, so only what every share has got through is shown.
    """
    part, (solver, meter) = share.task.slice, solver_for(share.task, dense=True)
    gates = _Gates(part.gates.lists())

    def assume(clause: Sequence[int]) -> None:
        solver.add([*gates.defining(clause), clause])

    def holds(clause: Sequence[int]) -> bool:
        broken = [-literal for literal in clause]
        solver.add(gates.defining(broken))
        meter.spend()
        return solver.solve(broken) is False

    reached = settled = len(share.task.settled)
    with meter.until_time_is_up():
        solver.add([(-1,), *at_most_one(part.exclusive.lists(), len(part.gates.widths))])
        for clause in part.assumed.lists():
            assume(clause)
        for number, question in enumerate(part.questions.lists()):
            for hint in filter(holds, part.hints.lists() if number == part.lemmas[0] else ()):
                assume(hint)
            if number >= settled and number % share.divisor == share.remainder and not holds(question):
                return None
            assume(question)
            reached = max(reached, number + 1)
    return reached


class _Gates:
    """A gate is defined only once it is read, and in the sense in which it is. That saves a third of the time."""

    def __init__(self, terms: list[list[int]]) -> None:
        self._terms, self._defined = terms, set[int]()

    def defining(self, literals: Iterable[int]) -> Iterator[Sequence[int]]:
        """The clauses, not given before, that say what follows when these are true."""
        pending = list(literals)
        while pending:
            literal = pending.pop()
            if literal in self._defined or not (terms := self._terms[abs(literal) - 1]):
                continue
            self._defined.add(literal)
            if literal > 0:
                yield from ((-literal, term) for term in terms)
                pending += terms
            else:
                negated = [-term for term in terms]
                yield [-literal, *negated]
                pending += negated
