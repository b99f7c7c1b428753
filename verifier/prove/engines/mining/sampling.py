"""Random runs of a program and its railway. A literal's values in all runs and cycles are the bits of an integer."""

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from operator import and_

from verifier.prove.engines.mining.lanes import Lanes
from verifier.system.graph import System

RUNS, CYCLES = 1024, 100
EVERYWHERE = (1 << RUNS) - 1
STRIDE = 12  # Every so-manyth cycle comes first among the bits, so that the lowest are a fair sample of them all.
GLANCE = (1 << CYCLES // STRIDE * RUNS) - 1
WITH_VEHICLES = (1 << RUNS // 4) - 1  # a quarter of the runs
SPARSE = EVERYWHERE >> RUNS // 2 << RUNS // 2  # half of them start with few trains, or no long route would be clear
SPELL = 6  # cycles for which the same buttons are in play
RARE = ("input:", "fail:", "wrong:")
# Some runs are busy and some calm, and some let every button be pressed.
CALM, CROWDED = (sum(1 << run for run in range(RUNS) if run % 8 in part) for part in ((0, 1, 2), (6, 7)))


def samples(
    system: System,
    literals: Iterable[int],
    cycles: int = CYCLES,
    *,
    late: Iterable[int] = (),
    until_seen: bool = False,
) -> tuple[dict[int, int], int]:
    """For each literal, the states in which it is true; and all the states. A run counts until a goal fails in it.

    A `late` literal is true of a step, and is counted in the state after it.
    With `until_seen`, the runs end as soon as each literal has been true.
    """
    prompt = list(dict.fromkeys(literals))
    literals = list(dict.fromkeys((*prompt, *late)))
    held: Sequence[int] = [0] * (len(literals) - len(prompt))
    history, living, unseen = list[Sequence[int]](), list[int](), list(range(len(literals)))
    for values, alive in islice(_cycles(system, literals), cycles):
        history.append([*values[: len(prompt)], *held])
        held = values[len(prompt) :]
        living.append(alive)
        if until_seen and not (unseen := [at for at in unseen if not values[at] & alive]):
            break
    order = sorted(range(len(living)), key=lambda cycle: ~cycle % STRIDE)
    states = _joined(living[cycle] for cycle in order)
    rows = zip(literals, zip(*(history[cycle] for cycle in order), strict=True), strict=True)
    return {literal: _joined(row) & states for literal, row in rows}, states


def _joined(rows: Iterable[int]) -> int:
    return int.from_bytes(b"".join([row.to_bytes(RUNS // 8, "little") for row in rows]), "little")


def _cycles(system: System, literals: list[int]) -> Iterator[tuple[Sequence[int], int]]:
    """For ever: the values of the literals, and the runs in which no goal has failed before."""
    chance, holds = _Chance(system), [goal.holds for goal in system.goals]
    start = Lanes(system, chance.starters, system.initial.values(), RUNS)
    state = start.picker(system.initial[node] for node in system.next)(start.evaluate(chance.start()))
    lanes = Lanes(system, [*system.next, *chance.inputs], [*system.next.values(), *holds, *literals], RUNS)
    watched, goals, following = map(lanes.picker, (literals, holds, system.next.values()))
    alive = EVERYWHERE
    for step in chance.steps():
        values = lanes.evaluate([*state, *step])
        yield watched(values), alive
        for bits in goals(values):
            alive &= bits
        state = following(values)


class _Chance:
    def __init__(self, system: System) -> None:
        self._system, self._rng = system, random.Random(0)
        self.starters = sorted(system.start_inputs)
        self.inputs = [node for node in system.names if node not in system.next and node not in system.start_inputs]

    def _coin(self) -> int:
        return self._rng.getrandbits(RUNS)

    def start(self) -> list[int]:
        return self._one_of_each(
            [self._at_start(self._system.names[n]) for n in self.starters], self._groups(self.starters)
        )

    def _at_start(self, name: str) -> int:
        """A standing vehicle shuts every route over it for good, so most runs have none and the rest have few."""
        coin = self._coin
        runs = coin() & (coin() | EVERYWHERE // 15)
        if name.startswith("vehicle:"):
            return runs & coin() & WITH_VEHICLES
        return runs & (coin() & coin() | ~SPARSE) if name.startswith("train:") else runs

    def steps(self) -> Iterator[list[int]]:
        names, groups = [self._system.names[node] for node in self.inputs], self._groups(self.inputs)
        while True:
            playing = [self._in_play(name) for name in names]
            for _ in range(SPELL):
                coins = map(self._rng.getrandbits, repeat(RUNS))
                yield self._one_of_each(list(map(and_, playing, coins)), groups)

    def _in_play(self, name: str) -> int:
        """The runs in which an input is used for the next while. With all in play, no train would get anywhere."""
        coin = self._coin
        if name.startswith(RARE):
            return (coin() & coin() & (coin() | ~CALM)) | (CROWDED & coin())
        return coin() & coin() if name.startswith(("enter:", "turn:")) else EVERYWHERE

    def _groups(self, nodes: list[int]) -> list[list[int]]:
        """The exclusive groups, as places among these nodes."""
        places = {2 * node: at for at, node in enumerate(nodes)}
        return [[places[literal] for literal in group if literal in places] for group in self._system.exclusive]

    def _one_of_each(self, values: list[int], groups: list[list[int]]) -> list[int]:
        for group in groups:
            taken = 0
            for at in self._rng.sample(group, len(group)):
                values[at] &= ~taken & self._coin() & self._coin()
                taken |= values[at]
        return values
