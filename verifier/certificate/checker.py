"""Checking a certificate against a station. It uses no engine, no lemma generator and no SAT library."""

from collections import Counter
from collections.abc import Collection
from itertools import chain
from typing import NamedTuple

from dsl.logic.wired import followed_move_by_move
from dsl.station.model import Atom, Formula, Journey, Station
from dsl.station.track import Track
from dsl.text.not_judged import NotJudged
from verifier.certificate import format1, plants
from verifier.certificate.format import Certificate, Rejected, fingerprint
from verifier.certificate.induction import discharge
from verifier.distance import judge
from verifier.explain.exercise import empty_table, exercises, journey
from verifier.model.assumptions import assumptions
from verifier.model.encode import Encoding, encode
from verifier.model.events import Event, Scenario
from verifier.model.faults import with_faults
from verifier.model.not_judged.station import not_judged
from verifier.model.properties import properties_of
from verifier.model.sim import Simulator
from verifier.model.sim.passage import signal_passed
from verifier.options import Progress, quiet
from verifier.system.graph import System, Trace


class Rechecked(NamedTuple):
    properties: list[str]  # that were shown to hold for all time
    obligations: Counter[str]  # how many of each kind
    not_judged: tuple[NotJudged, ...]


def recheck(
    certificate: Certificate, station: Station, solver: str = "z3", progress: Progress = quiet, jobs: int = 1
) -> Rechecked:
    """Raises Rejected unless the certificate proves the station safe, in the edition of the model of its format."""
    relocked = certificate.format == 1 and certificate.station != fingerprint(station)
    station = format1.as_then_read(station) if relocked else station
    station, earlier_reading = plants.as_certified(station, certificate)
    if certificate.station != fingerprint(station):
        hint = format1.READ_OTHERWISE if certificate.format == 1 else ""
        raise Rejected(f"it is for another station, or this one has been edited since{hint}")
    if not station.joints:
        raise Rejected("this station has no layout")
    station = with_faults(station, certificate.faults)
    station = followed_move_by_move(station) if certificate.move_by_move else station
    track = Track(station)
    distances = {item.name: item.status == "proved" for item in judge(track).results}
    properties, rests_on = [*properties_of(station), *distances], [item.code for item in assumptions(track)]
    if certificate.format == 1:
        properties, rests_on = format1.comparable(certificate, station, properties, rests_on)
    _same("property", certificate.properties, properties)
    _same("assumption", certificate.assumptions, rests_on)

    encoding = encode(station, track, edition=certificate.format)
    obligations = discharge(certificate, encoding.system, solver, jobs, progress)
    _witnesses(certificate, station, encoding)
    short, trains_move = [name for name, holds in distances.items() if not holds], _trains_move(certificate, encoding)
    left_out = (*earlier_reading, *not_judged(track))
    if certificate.format == 1:
        left_out = (*format1.left_out(station, short, trains_move, relocked=relocked), *left_out)
    elif short:
        raise Rejected(f"{short[0]} does not hold")
    elif not trains_move:
        raise Rejected("no train is shown to pass a signal, so the proof would be empty")
    possible = [name for name, claim in station.properties.items() if claim.kind == "possible"]
    shown = {*properties_of(station), *distances} - {*short, *possible}
    return Rechecked([name for name in dict.fromkeys(certificate.properties) if name in shown], obligations, left_out)


def _same(kind: str, listed: Collection[str], actual: Collection[str]) -> None:
    for name in sorted(set(listed) ^ set(actual)):
        raise Rejected(
            f"it leaves out {kind} {name}" if name in actual else f"it lists {kind} {name}, which the station lacks"
        )


def _played(system: System, events: list[list[str]]) -> list[bytearray]:
    """Every literal's value in each state of a run. There are none if the run takes two commands at once."""
    start, *steps = [frozenset(cycle) for cycle in events or [[]]]
    groups = [{system.names[literal >> 1] for literal in group} for group in system.exclusive]
    legal = all(len(cycle & group) < 2 for cycle in (start, *steps) for group in groups)
    return list(system.run(Trace(start, tuple(steps)))) if legal else []


def _witnesses(certificate: Certificate, station: Station, encoding: Encoding) -> None:
    """A `possible` formula is shown by replaying its witness on the system, and a journey by making it again."""
    for name, claim in station.properties.items():
        if isinstance(claim.body, Journey):
            if isinstance(journey(Simulator(station), claim.body.routes), str):
                raise Rejected(f"the journey {name} cannot be made")
        elif name in encoding.wishes and encoding.control.void.possible:
            if not _brings_about(station, claim.body, certificate.witnesses.get(name, []), encoding):
                raise Rejected(f"it has no witness that shows {name} to be possible")
        elif name in encoding.wishes:
            states = _played(encoding.system, certificate.witnesses.get(name, []))
            if not states or states[-1][encoding.wishes[name].holds]:
                raise Rejected(f"it has no witness that shows {name} to be possible")


def _scenario(events: list[list[str]], encoding: Encoding) -> Scenario | None:
    if not events or not set(encoding.system.names.values()).issuperset(chain(*events)):
        return None
    start, *steps = [frozenset(map(Event.parse, cycle)) for cycle in events]
    return Scenario(start, tuple(steps))


def _brings_about(station: Station, formula: Formula | Atom, events: list[list[str]], encoding: Encoding) -> bool:
    """Where relays act in the order written, the system has runs that cannot happen, and only the simulator can say."""
    simulator, run = Simulator(station), _scenario(events, encoding)
    steps = list(simulator.run(run)) if run else []
    return bool(steps) and not any(step.breaches for step in steps) and simulator.judge(steps[-1].state).holds(formula)


def _trains_move(certificate: Certificate, encoding: Encoding) -> bool:
    """A table's routes are worked again until one carries a train. For a program, the certificate has a run."""
    track = encoding.world.layout.track
    if not track.station.logic:
        return not empty_table(track, exercises(Simulator(track.station, track)))
    run = _scenario(certificate.passage, encoding)
    return run is not None and signal_passed(Simulator(track.station, track), run) is not None
