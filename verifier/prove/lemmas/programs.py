"""Lemmas for a program, whose meaning is not known: how its memory seems to go with the facts of the railway."""

from collections.abc import Iterator

from verifier.model.encode import Encoding
from verifier.prove.engines.mining import mine
from verifier.prove.lemmas.guess import Guesses, when
from verifier.system.formula import Formula

OF_A_PROGRAM = ("variable ", "timer-early ", "approach-locked ")  # how the names of its latches begin


def mined(encoding: Encoding) -> Guesses:
    system, now = encoding.system, encoding.world.now
    for signal, committed in now.committed.items():
        yield signal, when(committed).then(~now.proceed[signal])
        yield signal, when(committed).then(now.facing(signal))
    memory = [latch for name, latch in system.latches().items() if name.startswith(OF_A_PROGRAM)]
    facts = [fact.literal for fact in _facts(encoding)]
    occasions = {now.committed[signal].literal: _put_back(encoding, signal).literal for signal in now.committed}
    for subject, clause in mine(system, memory, facts, occasions=occasions):
        yield subject, tuple(Formula(literal, system) for literal in clause)


def _put_back(encoding: Encoding, signal: str) -> Formula:
    """A step that would commit a train, were there one at the signal. The program cannot always know."""
    system, proceed = encoding.system, encoding.world.now.proceed[signal]
    passed = encoding.moves.crosses[encoding.world.layout.joint_of[signal]]
    return proceed & ~Formula(system.prime(proceed.literal), system) & ~passed


def _facts(encoding: Encoding) -> Iterator[Formula]:
    """What a program would have to keep track of."""
    world, now = encoding.world, encoding.world.now
    runs = [run for runs in world.layout.runs for run in runs if not world.layout.limit[run.exit]]
    yield from (now.head[run.entry] & now.lie.open(run) for run in runs)
    for bits in (now.occupied, now.vehicle, now.lie.reverse, now.lie.moving, now.proceed, now.committed, world.closed):
        yield from bits.values()
    yield from encoding.detection.was_shown.values()
    yield from (now.approaching(signal, committed=False) | now.overrunning(signal) for signal in now.running)
