"""Facts that tie trains to the routes that protect them."""

from collections.abc import Iterable

from verifier.model.encode.table.state import State
from verifier.model.encode.world.layout import Run
from verifier.prove.lemmas.guess import Guesses, not_together, when
from verifier.prove.lemmas.table.faults import (
    cancelled_and_watching,
    entered_by_nothing,
    flickers,
    freed_falsely,
    nothing_else_is_set,
)
from verifier.prove.lemmas.table.owners import Owner, Owners
from verifier.system.formula import FALSE, Formula, any_of


def committed_trains(owners: Owners) -> Guesses:
    """A train that cannot stop at a signal is still protected by the route that was cancelled in its face."""
    now = owners.now
    for signal, committed in now.committed.items():
        yield signal, not_together(committed, now.proceed[signal])
        yield signal, when(committed).then(now.facing(signal))
        if not any(route.row.automatic for route, _ in owners.table.at_signal[signal]):
            yield from _protected_by_a_cancelled_route(owners, signal)


def _protected_by_a_cancelled_route(owners: Owners, signal: str) -> Guesses:
    now, committed, beyond = owners.now, owners.now.committed[signal], owners.layout.beyond(signal)
    routes = [route for route, leg in owners.table.at_signal[signal] if leg == 0]
    yield signal, when(committed).then(protected_by(owners, routes))
    if signal in now.on_sight:
        main = [route for route in routes if not route.row.on_sight]
        yield signal, when(committed, ~now.on_sight[signal]).then(protected_by(owners, main))
    if freed_falsely(owners, routes).possible:
        yield from nothing_else_is_set(owners, signal, committed)
        through = (owner.owns for owner in owners.of_section.get(beyond or "", ()) if owner.leg)
        yield signal, not_together(committed, any_of(through))


def protected_by(owners: Owners, routes: list[State]) -> Formula:
    """One of them is cancelled. Only a fault in the section beyond can make it seem entered with its train outside."""
    protecting = [cancelled_and_watching(owners, route) for route in routes]
    for route in routes:
        if (flicker := flickers(owners, route.row.beyond[0])).possible:
            protecting.append(flicker & entered_by_nothing(owners, route))
    return any_of(protecting) | freed_falsely(owners, routes)


def under_one_of(owners: Owners, found: Iterable[Owner]) -> Formula:
    """One of these has been entered, and still protects its run."""
    found = list(found)
    entered = any_of([owner.owns & owner.state.entered for owner in found])
    return entered | freed_falsely(owners, (owner.state for owner in found))


def heads_have_routes(owners: Owners) -> Guesses:
    """A train with track still to claim is under a route that it has entered, and so is all that it claims."""
    layout, now = owners.layout, owners.now
    for entry in layout.order:
        runs = layout.runs[entry]
        for run in filter(owners.needs_a_route, runs):
            yield from _under_an_entered_route(owners, run)
        if runs and all(map(owners.needs_a_route, runs)):
            freed = freed_falsely(owners, (owner.state for run in runs for owner in owners.of(run)))
            yield runs[0].section, when(now.claims[entry]).then(*map(owners.held, runs), freed)


def _under_an_entered_route(owners: Owners, run: Run) -> Guesses:
    """A train on points may be owed flank protection or be fouled, and has a route unless one ends there."""
    now, layout, found = owners.now, owners.layout, owners.of(run)
    has_track_to_claim, is_open = not layout.limit[run.exit], now.lie.open(run)
    is_exposed = not run.plain and (layout.station.flank or layout.flanks.fouls(run.way))
    if is_exposed and all(owner.run is not owner.state.row.runs[-1] for owner in found):
        yield run.section, when(now.at[run.entry], is_open, ~now.stray[run.section]).then(under_one_of(owners, found))
    elif has_track_to_claim:
        yield run.section, when(now.claiming_head[run.entry], is_open).then(under_one_of(owners, found))
    if has_track_to_claim and run.section in now.sight:
        main = under_one_of(owners, (owner for owner in found if not owner.state.row.on_sight))
        yield run.section, when(now.head[run.entry], is_open, ~now.sight[run.section]).then(main)


def first_lock_occupied(owners: Owners) -> Guesses:
    """The first lock still held behind an entered signal is occupied, and by a train that runs the route's way.

    Only a row that frees a point early needs it, or one that a timer could free with a `via` signal still at proceed.
    """
    now = owners.now
    for route in (r for r in owners.states if _frees_a_point_early(owners, r) or _timed_with_a_via(owners, r)):
        entries = {run.section: run.entry for run in route.row.runs if not owners.layout.may_turn(run.entry)}
        for place, (seen, section) in enumerate(zip(route.seen, route.row.route.lock, strict=False)):
            occupied = (
                now.at[entries[section]] | now.vehicle[section] if section in entries else now.obstructed[section]
            )
            first_still_held = when(route.entered, route.kept[place], ~(route.kept[place - 1] if place else FALSE))
            yield route.row.name, first_still_held.then(occupied, flickers(owners, section))
            yield route.row.name, first_still_held.then(seen)


def _timed_with_a_via(owners: Owners, route: State) -> bool:
    row = route.row
    return bool(row.route.via) and row.route.standing is not None and flickers(owners, row.last).possible


def _frees_a_point_early(owners: Owners, route: State) -> bool:
    """It goes with a section before its own: by a `release` line, or with the point that it is coupled to."""
    points, place = owners.layout.station.points, route.row.place
    goes = route.row.point_goes.items()
    return any(early is not None and early < place.get(points[point].section, 0) for point, early in goes)


def arrivals(owners: Owners) -> Guesses:
    """No route is set over the track that a train from an open end still claims."""
    for run in owners.stretch_runs:
        layout, locks = owners.layout, owners.table.holders.overlap_locks.get(run.section, ())
        against = [layout.runs[entry][0] for entry in layout.entries[run.section] if entry != run.entry]
        for held in (*map(owners.held, against), any_of(lock.held for lock in locks)):
            yield run.section, not_together(owners.now.claims[run.entry], held)
