"""What a verdict rests on. Each assumption is reported for the stations that it applies to."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsl.logic.wired import acts_as_written, approach_locked, has_relays, timed
from dsl.station.model import Route, signals_on_sight, signals_with_warning
from dsl.station.track import Track
from dsl.station.zones import runs_out, zone
from dsl.text.wording import listed
from verifier.model.properties import requires_overlaps


@dataclass(frozen=True, slots=True)
class Assumption:
    """Something that the verdict rests on. `checked` names the distance property that has confirmed it, if one has."""

    code: str
    text: str
    checked: str | None = None
    details: tuple[str, ...] = ()  # where there were figures to check only part of it: what is missing, and the sums


def assumptions(track: Track) -> Iterator[Assumption]:
    station = track.station
    routes = [] if station.logic else list(station.routes.values())
    faults = listed(sorted(f"{fault} {name}" for fault, name in station.injected))
    but = f", but for the injected faults ({faults})" if faults else ""
    exits = listed(sorted(name for _, name in station.exits), "or")
    no_entry = f", and no train comes in by the exit at {exits}" if exits else ""
    yield Assumption("layout", f"The layout describes the track on the ground{no_entry}.")
    yield Assumption(
        "detection", f"A train always shows its section occupied, and a point is detected only where it lies{but}."
    )
    yield Assumption("aspects", f"A signal never shows more than the interlocking asks of it{but}.")
    yield Assumption("stops-at-signal", "A train stops at a signal that it finds at stop.")
    yield Assumption("cycle", "The interlocking sees every section that a train enters, for at least one cycle.")
    yield Assumption(
        "turning",
        f"A train turns only when it is wholly inside one plain section{' or platform' * bool(station.platforms)}, "
        "with a signal behind it. It does not divide or roll back.",
    )
    if not station.logic:
        yield Assumption("track-locking", "A point is locked while its own section shows occupied.")
        yield Assumption(
            "passing", "A signal counts as passed when the section beyond it becomes occupied while it is at proceed."
        )
    if track.stretches:
        signals = listed(track.stretches)
        unused = "the logic has not reserved" if station.logic else "no route has"
        yield Assumption(
            "neighbour", f"The neighbour sends a train towards {signals} only onto free track that {unused}."
        )
        if requires_overlaps(station):
            yield Assumption("neighbour-overlap", f"The overlap beyond {signals} is the neighbour's duty.")
    if any(route.kind != "automatic" and (route.approach is None or route.approach.sections) for route in routes):
        yield Assumption(
            "cancel-timer", "The timer of a cancelled route outlasts the train's run to a stop or past the signal."
        )
    if any(route.kind != "automatic" for route in routes):
        yield Assumption(
            "approach-reach",
            "A train that is not yet in the section in rear of a signal that is put back can stop, "
            "unless approach locking still holds its route.",
        )
    if requires_overlaps(station):
        yield Assumption("overrun-within-overlap", "A train that overruns a signal stops within the required overlap.")
    if any(overlap.timer is not None for route in routes for overlap in route.overlaps):
        early = ", even if a fault in the berth has started it early" if station.faults & {"section", "power"} else ""
        yield Assumption(
            "overlap-timer", f"An overlap's timer outlasts the train's run to a stop at the exit signal{early}."
        )
    yield from _of_the_layout(track)
    yield from _of_the_rows(routes)
    if station.shared_overlaps:
        yield Assumption("one-overrun", "Two trains do not overrun into a shared overlap at the same time.")
    if station.level_crossings:
        yield Assumption(
            "crossing-warning", "Road users have had their warning by the time that a train reaches a level crossing."
        )
    if station.lines:
        yield Assumption("single-line", "A train on a single line starts in its direction, and does not turn there.")
    if signals_on_sight(station):
        yield Assumption("on-sight", "A train that moves on sight stops short of another, or joins it gently.")
    if station.faults:
        kinds = listed(sorted(station.faults), "or")
        yield Assumption("one-fault", f"One element fails in a run ({kinds}), as often and as briefly as it likes.")
        yield Assumption("stops-on-fault", "A train stops at a signal that a fault has put back or darkened.")
    if station.logic:
        yield Assumption(
            "logic-timers", "A timer of the logic may run out in any later scan: its length is not modelled."
        )
        if has_relays(station):
            yield Assumption(
                "settled-outputs", "An output that moves and moves back within a scan works no point or signal."
            )
        if acts_as_written(station):
            yield Assumption(
                "repeaters-first",
                "A relay that only repeats wired inputs acts before one that is more contacts away from any input, "
                "as in the order written. Races are not judged.",
            )
        judged = approach_locked(station)
        if unjudged := [signal for signal in track.signal_at.values() if signal not in judged]:
            yield Assumption(
                "logic-put-back",
                f"A train stops if the logic puts back {listed(unjudged, 'or')}: no approach timer is wired there.",
            )
        if judged:
            yield Assumption(
                "logic-reach",
                "A train that is neither in the section in rear of a signal, nor in one of an `approach` line, "
                "can stop if the logic puts the signal back.",
            )
        if timed(station, "approach timer") or timed(station, "overlap timer"):
            yield Assumption(
                "wired-timers",
                "A timer that is wired to a signal outlasts the train's run to a stop there, "
                "if it starts at or after the put-back or the train's arrival in the berth.",
            )


def _of_the_layout(track: Track) -> Iterator[Assumption]:
    """What the station declares, or allows, that asks less of a table."""
    station = track.station
    if secured := [f"{name} {point.secured}" for name, point in sorted(station.points.items()) if point.secured]:
        yield Assumption("secured", f"These are secured out of use, and cannot move: {listed(secured)}.")
    if sections := sorted(name for name, s in station.sections.items() if any(foul.unless for foul in s.fouls)):
        yield Assumption("stands-clear", f"Whatever is in {listed(sections, 'or')} is on the track its points lie for.")
    if traps := _traps(track):
        yield Assumption(
            "trap", f"An overrun into {listed(traps, 'or')} is derailed by design, and stops clear of other lines."
        )
    if cut_short := [signal for signal in track.signal_at.values() if runs_out(track, signal, "buffer")]:
        yield Assumption(
            "overrun-buffer",
            f"A buffer stop holds a train that overruns {listed(cut_short, 'or')}: it comes before the overlap ends.",
        )
    if station.trailing_overlaps and requires_overlaps(station):
        yield Assumption("trailing-points", "An overrun runs through a trailing point, however it lies, on the rails.")
    reduced = [name for name, signal in sorted(station.signals.items()) if signal.reduced]
    if reduced and signals_with_warning(station):
        early = ", even if a fault has cleared its warning early" if station.faults & {"section", "power"} else ""
        yield Assumption(
            "reduced-overlap",
            "A train that has been warned stops within the reduced overlap, "
            f"if it overruns {listed(reduced, 'or')}{early}.",
        )
    if station.platforms:
        yield Assumption(
            "platform", "A train that has stopped or turned on a platform goes on along it on sight, if it moves again."
        )


def _traps(track: Track) -> list[str]:
    if not any(point.kind == "derailer" for point in track.station.points.values()):
        return []
    ways = (
        way for signal in track.signal_at.values() for stage in zone(track, signal) for way in track.ways(stage.entry)
    )
    return sorted({step.into.name for way in ways for step in way.passes if track.shape(step.into) == "derailer"})


def _of_the_rows(routes: list[Route]) -> Iterator[Assumption]:
    if any(route.conditions for route in routes):
        yield Assumption(
            "condition-locking",
            "Once the points of a condition lie as it asks, the interlocking holds them until the route is freed.",
        )
    if any(route.standing is not None for route in routes):
        yield Assumption(
            "standing-timer", "The time of `free after` outlasts the train's run to a stop on the platform."
        )
