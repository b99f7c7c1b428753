"""When a `via` signal can drop in the face of a train, which may then overrun it."""

from collections.abc import Iterator

from verifier.model.encode.table.row import Row
from verifier.model.encode.table.state import State
from verifier.prove.lemmas.guess import Guess, Guesses, not_together, when
from verifier.prove.lemmas.table.faults import flickers
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import TRUE, Formula, all_of, any_of, none_of


def via_signals_stay_clear(owners: Owners) -> Guesses:
    """Once a train may pass the entry signal, only a fault drops a `via` signal in its face."""
    for route in owners.with_a_via:
        if _may_be_overrun_only_by_a_fault(owners, route.row):
            dropped = _dropped_by_a_fault(owners, route)
            yield from ((route.row.name, (*guess, dropped)) for guess in _never_overrun(owners, route))


def may_drop(owners: Owners, route: State) -> Formula:
    """In this run, a `via` signal of the route may go back to stop in the face of its train."""
    return _dropped_by_a_fault(owners, route) if _may_be_overrun_only_by_a_fault(owners, route.row) else TRUE


def _may_be_overrun_only_by_a_fault(owners: Owners, row: Row) -> bool:
    """Its last signal needs no track clear that the route stops protecting while the train is on its way."""
    layout, held_to_the_last = owners.layout, row.runs
    if layout.zones.keys().isdisjoint(row.route.signals):
        return False
    if row.sectional and row.legs:
        held_to_the_last = row.runs[-len(row.legs[-1]) - 1 :]
    beside = {s for run in held_to_the_last for s in (*owners.in_the_flank_of(run), *layout.flanks.fouling(run.way))}
    platforms = (layout.platform_of.get(name, ()) for name in beside)
    return beside.union(row.place, (run.section for run in row.runs), *platforms).issuperset(row.checked)


def _never_overrun(owners: Owners, route: State) -> Iterator[Guess]:
    now, signals = owners.now, route.row.route.signals
    for leg, passed in enumerate(route.passed) if clears_at_once(route.row) else ():
        yield when(route.set, ~passed).then(_ready(owners, route, leg))
        if not route.row.warns(leg):
            yield when(route.set, ~passed, ~route.cancelled).then(route.shows[leg])
    found_clear = set(_sections(route.row)).difference(route.row.may_be_occupied)
    expected = route.cancelled & now.committed[signals[0]]
    for leg, signal in enumerate(signals[1:], 1):
        leads_up, waiting = route.entered & owners.holds_up_to(route, leg), ~route.passed[leg]
        spots = enumerate(owners.layout.zones.get(signal, ()))
        overrunning = (now.over[signal][index] for index, spot in spots if spot.section in found_clear)
        yield not_together(route.set, waiting | ~route.entered, any_of(overrunning))
        if route.row.on_sight:
            yield not_together(route.set, owners.holds_up_to(route, leg), now.running[signal])
        else:
            expected |= route.shows[leg - 1] | (leads_up & now.approaching(signal, committed=False))
            yield when(expected, waiting).then(_ready(owners, route, leg))
            yield when(leads_up, now.running[signal], waiting).then(route.shows[leg])


def clears_at_once(row: Row) -> bool:
    """It has nothing to wait for once it is set. A train that runs up to any other may overrun its entry signal."""
    return not (row.route.two_stage or row.route.close or any(w.points for w in (row.wants, *row.overlap_wants)))


def _sections(row: Row) -> tuple[str, ...]:
    return (*row.listed, *(name for overlap in row.route.overlaps for name in (*overlap.lock, *overlap.clear)))


def _dropped_by_a_fault(owners: Owners, route: State) -> Formula:
    row = route.row
    points = (point for wants in (row.wants, *row.conditions, *row.overlap_wants) for point in wants.points)
    undetected = (owners.detection.faulty[f"point {point}"] for point in points)
    return any_of((*(flickers(owners, name) for name in _sections(row)), *undetected))


def _ready(owners: Owners, route: State, leg: int) -> Formula:
    """All is as this signal of the route needs it."""
    now, row, crossings = owners.now, route.row, owners.layout.station.level_crossings
    sections_behind, points_behind = row.behind(leg)
    points = (point for point in row.wants.points if point not in points_behind)
    overlaps = [
        held & none_of((*(now.obstructed[s] for s in (*o.lock, *o.clear)), *(now.lie.moving[p] for p in wants.points)))
        for o, wants, held in route.held_overlaps()
    ]
    objections = (
        *(now.obstructed[name] & route.needs("clear", name) for name in row.checked if name not in sections_behind),
        *(now.lie.moving[point] & route.holding_point(point) for point in points),
        *(~owners.table.world.closed[x] for x in row.crossing_goes if crossings[x].section not in sections_behind),
    )
    return all_of((route.confirmed, ~route.timing, none_of(objections), any_of(overlaps) if overlaps else TRUE))
