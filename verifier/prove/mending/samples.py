"""States that a neighbourhood is seen to reach, which dispose of most guesses about it before a solver is asked."""

from collections.abc import Collection, Sequence
from itertools import pairwise

from verifier.prove.claims import Claims
from verifier.prove.engines.houdini import Seen
from verifier.prove.engines.mining.sampling import CYCLES, RUNS, samples
from verifier.prove.solvers.unroll import Unrolling
from verifier.system.cones import cone
from verifier.system.graph import FALSE, System

ROWS = (CYCLES, 60, 30, 10, 4, 1, 0)  # places among the cycles. The last rows are looked at first, and settle most.


class Sampled(Seen):
    """Every initial state, and some random runs in which the rest of the system is idle."""

    def __init__(self, claims: Claims, literals: Collection[int]) -> None:
        super().__init__(literals)
        self._start = Unrolling(claims.graph, "sat", claims.meter, initial=True)
        part, copy_of = _cut_out(claims, self.literals)
        true, states = samples(part, {copy_of[literal] for literal in self.literals})
        claims.meter.spend()
        values = [0] * (max(self.literals) + 1)
        for end, first in pairwise(ROWS):
            runs = states >> first * RUNS & (1 << (end - first) * RUNS) - 1
            for literal in self.literals:
                values[literal] = true[copy_of[literal]] >> first * RUNS & runs
            self.add(runs, values)

    def implied(self, condition: int, literals: Sequence[int], rows: int | None = None) -> list[int]:
        found, start = super().implied(condition, literals, rows), self._start
        if rows is not None:
            return found
        return [literal for literal in found if not start.solver.solve(start.clause(0, (condition, literal ^ 1)))]


def _cut_out(claims: Claims, literals: Collection[int]) -> tuple[System, dict[int, int]]:
    """What bears on these within a step, with all else false for good; and what each literal has become in it."""
    whole, graph, part = claims.system, claims.graph, System()
    region, _ = graph.around(graph.support(literals), 1)
    latches = sorted(region & whole.next.keys())
    goals = [goal for goal in whole.goals if graph.support([goal.holds]) <= region]
    roots = (
        *literals,
        *(goal.holds for goal in goals),
        *(of[n] for n in latches for of in (whole.initial, whole.next)),
    )
    copy_of: dict[int, int] = {}
    for node in sorted(cone(whole, roots, {0}) | region):
        if terms := whole.gates[node]:
            copy = part.all(map(copy_of.__getitem__, terms))
        elif node not in region:
            copy = FALSE
        elif node in whole.next:
            copy = part.latch(whole.names[node], copy_of[whole.initial[node]])
        else:
            copy = part.input(whole.names[node], start=node in whole.start_inputs)
        copy_of[2 * node], copy_of[2 * node + 1] = copy, copy ^ 1
    for node in latches:
        part.update(copy_of[2 * node], copy_of[whole.next[node]])
    part.exclusive = [[copy_of[one] for one in group if one >> 1 in region] for group in whole.exclusive]
    part.goals = [goal._replace(holds=copy_of[goal.holds]) for goal in goals]
    return part, copy_of
