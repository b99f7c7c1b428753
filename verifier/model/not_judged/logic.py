"""What a verdict on a program does not cover, because no wire puts it into the model."""

from collections import defaultdict
from collections.abc import Iterator

from dsl.logic.read.lower.analysis import sources
from dsl.logic.wired import (
    LIT,
    PULSE_CAUGHT,
    acts_as_written,
    approach_locked,
    aspect_wires,
    driven,
    unmodelled_properties,
)
from dsl.logic.wiring import Wiring, wiring
from dsl.station.model import Route
from dsl.station.paths import route_path
from dsl.station.track import Track
from dsl.text.diagnostics import Place
from dsl.text.not_judged import NotJudged
from dsl.text.wording import listed, named


def of_logic(track: Track, place: Place) -> Iterator[NotJudged]:
    wires = wiring(track.station)
    yield from wires.program.not_judged
    yield from undriven(track, place)
    yield from _unwired_outputs(wires)
    yield from _approach_locking(track, wires, place)
    yield from _routes_alike(track)
    yield from _aspects(track, place)
    yield from _presets(wires, place)
    if circuit := wires.program.circuit if acts_as_written(track.station) else None:
        buzzers = ", but for those that may buzz," * any(relay.may_buzz for relay in circuit.relays.values())
        yield NotJudged(
            "logic-rest",
            f"that the relays{buzzers} always come to rest, at the latest when the buttons are let go, is not proved: "
            "a run in which they do not is left out from there on",
            "check it by hand; or do without `order as written`, and `relays-settle` is judged",
            place,
        )
        if "point" in track.station.faults and any(name.endswith(f"WZ{PULSE_CAUGHT}") for name in circuit.relays):
            message = "while a switch has lost its detection, a pulse of its NWZ or RWZ is taken not to throw it"
            yield NotJudged("assumed", message, "check by hand that neither can pick then, however briefly", place)


def undriven(track: Track, place: Place) -> Iterator[NotJudged]:
    """Elements of the layout that no output works, or works one way only."""
    station = track.station

    def entry(message: str, wire: str, code: str = "unwired-output") -> NotJudged:
        return NotJudged(code, message, f"add to the logic block, for each, a line like `output NAME = {wire}`", place)

    lit = driven(station, *LIT, "on sight")
    if idle := [name for name in track.signal_at.values() if name not in lit]:
        yield entry(f"no output drives {named('signal', idle)}, taken to stay at stop", f"{idle[0]} proceed")
    calls = {lie: _with_coupled(track, driven(station, f"to {lie}")) for lie in ("normal", "reverse")}
    if idle := [point for point in track.couples if not any(point in called for called in calls.values())]:
        yield entry(f"no output moves {named('point', idle)}, taken never to move", f"{idle[0]} to normal")
    for lie, other in (("normal", "reverse"), ("reverse", "normal")):
        if half := sorted(calls[other] - calls[lie]):
            message = f"an output moves {named('point', half)} to {other}, but none to {lie}, so that is not judged"
            yield entry(message, f"{half[0]} to {lie}", "half-wired-point")
    for way in ("up", "down"):
        if idle := sorted(station.lines.keys() - driven(station, f"to {way}")):
            yield entry(f"no output turns {named('line', idle)} to {way}, so that is not judged", f"{idle[0]} to {way}")
    if idle := sorted(station.level_crossings.keys() - driven(station, "close")):
        yield entry(f"no output closes {named('level crossing', idle)}, taken to stay open", f"{idle[0]} close")
    if unsaid := [(kind, n) for kind, n in sorted(station.blockable) if n not in driven(station, f"{kind} blocked")]:
        message = f"no output confirms a block on {listed(map(' '.join, unsaid), 'or')}, so that is not judged"
        yield entry(message, f"{unsaid[0][1]} {unsaid[0][0]} blocked")


def _with_coupled(track: Track, points: set[str]) -> set[str]:
    return {other for point in points for other in track.couples[point]}


def _unwired_outputs(wires: Wiring) -> Iterator[NotJudged]:
    program, wired = wires.program, {wire.variable for wire in (*wires.outputs, *wires.indications)}
    assigned = sources(program.body)  # A global at an output address is free between scans, and so has another role.
    if loose := [
        name
        for name, variable in program.variables.items()
        if variable.role == "output" or (variable.address.startswith("%Q") and name in assigned)
        if name not in wired and not variable.hidden
    ]:
        yield NotJudged(
            "unwired-output",
            f"no wire says what the program does with {named('output', loose)}",
            f"wire each in the logic block; one that only informs is `output {loose[0]} = ELEMENT indication`",
            program.variables[loose[0]].place,
        )


def _approach_locking(track: Track, wires: Wiring, place: Place) -> Iterator[NotJudged]:
    unjudged = wires.lamps().keys() - approach_locked(track.station)
    if signals := [name for name in track.signal_at.values() if name in unjudged]:
        yield NotJudged(
            "logic-approach-locking",
            f"approach locking at {named('signal', signals)} is not judged: a train is taken to stop at a put-back",
            f"wire the timer that holds the route, as in `input NAME = {signals[0]} approach timer`, "
            "or give a route from the signal an `approach` line with sections",
            place,
        )


def _routes_alike(track: Track) -> Iterator[NotJudged]:
    """The wires do not say which of two routes that look alike was set, so only what both ask for is judged."""
    station, sighted = track.station, driven(track.station, "on sight")
    groups: dict[object, list[tuple[Route, set[str]]]] = defaultdict(list)
    for route in station.routes.values():
        if route.approach and (path := route_path(track, route)):
            on_sight = route.entry in sighted and route.kind in ("shunt", "call-on")
            groups[route.entry, path.legs[0], on_sight].append((route, set(route.approach.sections)))
    longer = [
        route
        for alike in groups.values()
        for route, sections in alike
        for berth in [track.section_of(station.signals[route.entry].joint.rear)]
        if any(sections - fewer - {berth} for _, fewer in alike)
    ]
    if longer:
        yield NotJudged(
            "logic-approach-locking",
            f"part of the `approach` line of {named('route', [route.name for route in longer])}: "
            "from outside, each looks like a route that asks for less",
            f"give them one `approach` line, or tell them apart with `output NAME = {longer[0].entry} on sight`",
            longer[0].place_of("approach"),
        )


def _aspects(track: Track, place: Place) -> Iterator[NotJudged]:
    missing = {
        name: [aspect for aspect, is_wired in aspects.items() if not is_wired]
        for name, aspects in aspect_wires(track.station).items()
        if not all(aspects.values())
    }
    if not missing:
        return
    first = next(iter(missing))
    fix = f"wire each aspect above caution, as in `output NAME = {first} {missing[first][0]}`"
    message = f"aspect-sequence is not judged at {named('signal', missing)}: the aspects are not wired"
    yield NotJudged("logic-aspects", message, fix, place)
    if own := unmodelled_properties(track.station):
        signals = sorted({signal for signals in own.values() for signal in signals})
        names = listed(f'"{name}"' for name in own)
        message = f"{names} cannot be judged: the aspects of {named('signal', signals)} are not wired"
        yield NotJudged("logic-property", message, fix, track.station.properties[next(iter(own))].place)


def _presets(wires: Wiring, place: Place) -> Iterator[NotJudged]:
    varying = dict.fromkeys(wired.name for wired in wires.wired_timers() if wired.seconds is None)
    if varying:
        yield NotJudged(
            "logic-preset",
            f"the preset of {named('timer', varying)} is not constant, and was taken to be long enough",
            "give each wired timer one constant preset",
            place,
        )
