"""Seeding mistakes, one cell or one contact at a time, and seeing what becomes of each."""

import random
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from dsl.logic.wired import acts_as_written
from dsl.station.model import Station
from dsl.text.wording import listed
from verifier.check.run import check
from verifier.design.faulty_logic import LogicMutation, logic_mutations
from verifier.design.mutations import Mutation, mutations
from verifier.design.unjudged import what_is_not_required
from verifier.options import Options, quiet
from verifier.processes import Lost, Workers
from verifier.results import Proof, Result
from verifier.system.carried import Carried

Outcome = Literal["caught", "harmless", "undecided"]
OUTCOMES: tuple[Outcome, ...] = ("caught", "harmless", "undecided")


class Fate(NamedTuple):
    route: str  # under logic, the relay or variable
    kind: str
    change: str
    outcome: Outcome
    detail: str  # the property that caught it and how, or why it is undecided


def fate_of(mutation: Mutation | LogicMutation, station: Station, options: Options) -> tuple[Outcome, str]:
    result = check(mutation.applied(station), options, thorough=False)
    for item in result.properties:
        if item.status == "violated":
            return "caught", f"{item.name}: {item.story.ending.message if item.story else item.details[0]}"
    if result.empty:
        return "harmless", f"safe, but {result.empty if station.logic else 'only because no route works any more'}"
    if result.proof and isinstance(mutation, LogicMutation):
        return "harmless", "proved safe all the same" + ", as far as that is judged" * bool(result.not_judged)
    if isinstance(mutation, LogicMutation):
        return "undecided", _why_unknown(result)
    if result.proof and (lacking := what_is_not_required(mutation, station)):
        return "undecided", f"not judged: no property asks for this without {listed(lacking)}"
    if result.proof and mutation.cell == "approach" and not _reach_is_checked(result):
        return "undecided", "not judged: only the distance sums cover the reach of approach locking, and they lack data"
    if result.proof:
        return "harmless", "proved safe all the same"
    return "undecided", _why_unknown(result)


def _why_unknown(result: Result) -> str:
    return next(item.details[0] for item in result.properties if item.status == "unknown")


def _reach_is_checked(result: Result) -> bool:
    """Without them, a train outside the section in rear is taken to stop, and so is one with nothing in its way."""
    return any(item.name == "approach-locking-reach" for item in result.properties)


def campaign(
    station: Station, options: Options, sample: int | None = None, seed: int = 0, proof: Proof | None = None
) -> list[Fate]:
    """The timeout is for each mistake. `possible` properties are set aside: they say nothing of safety.

    The station's own `proof` spares a plant most of the guessing for a mistake that is harmless.
    """
    if proof and acts_as_written(station):
        options = replace(options, likely=Carried.of(proof.system, proof.invariant))
    station = replace(station, properties={name: p for name, p in station.properties.items() if p.kind == "never"})
    chosen: list[Mutation | LogicMutation] = [*(logic_mutations if station.logic else mutations)(station)]
    if sample and sample < len(chosen):
        chosen = [chosen[index] for index in sorted(random.Random(seed).sample(range(len(chosen)), sample))]
    job = partial(fate_of, station=station, options=replace(options, jobs=1, scheduler=None, progress=quiet))
    fates = []
    with Workers(options.jobs, options.scheduler) as workers:
        for mutation, answer in zip(chosen, workers.map(job, chosen), strict=True):
            outcome: tuple[Outcome, str] = ("undecided", answer.reason) if isinstance(answer, Lost) else answer
            where = mutation.route.name if isinstance(mutation, Mutation) else mutation.owner
            fates.append(Fate(where, mutation.kind, mutation.change, *outcome))
            options.progress("seeding mistakes", len(fates), len(chosen))
    return fates


def tally(fates: list[Fate]) -> dict[str, int]:
    return {"total": len(fates)} | {outcome: sum(fate.outcome == outcome for fate in fates) for outcome in OUTCOMES}
