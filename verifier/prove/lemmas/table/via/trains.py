"""Where the train of a route with `via` signals can be.

One that overruns such a signal is never counted as having passed it, and frees the route's locks all the same. Mostly
that takes a fault, so what allows for an overrun is guessed twice: with that fault, and with any cause.
"""

from itertools import product

from verifier.model.encode.table.state import State
from verifier.model.encode.world.layout import Run
from verifier.prove.lemmas.guess import Guesses, not_together, when
from verifier.prove.lemmas.table.faults import flickers
from verifier.prove.lemmas.table.owners import Owners
from verifier.prove.lemmas.table.via.signals import clears_at_once, may_drop
from verifier.system.formula import FALSE, TRUE, Formula, all_of, any_of


def waiting_routes(owners: Owners) -> Guesses:
    """Beyond a `via` signal, and up to it, a route is clear and held until its train has passed the signal before."""
    for route in owners.with_a_via:
        for leg, dropped in product(range(len(route.passed)), dict.fromkeys((may_drop(owners, route), TRUE))):
            yield from _waiting_at(owners, route, leg, dropped)


def _waiting_at(owners: Owners, route: State, leg: int, dropped: Formula) -> Guesses:
    row, passed = route.row, route.passed[leg]
    ahead = [owner for owner in owners.of_route[row.name] if owner.leg >= leg]
    overran = [_overran(owners, route, leg, owner.run, dropped) for owner in ahead]
    overrun = any_of(overran)
    trains = (
        all_of((owners.now.occupied[owner.run.section], ~its_own, owner.owns if overrun.possible else TRUE))
        for owner, its_own in zip(ahead, overran, strict=True)
        if owner.run.section not in row.may_be_occupied
    )
    yield row.name, when(route.set, any_of(trains)).then(passed)
    if leg:
        heads = (_overran(owners, route, leg - 1, o.run, dropped) & ~owners.now.goes_on[o.run.section] for o in ahead)
        ran_through = any_of(heads)
        yield row.name, when(passed).then(route.passed[leg - 1], ran_through, flickers(owners, row.beyond[leg]))
    if leg and owners.layout.station.flank:
        seems_passed = owners.detection.faulty[f"section {row.beyond[leg]}"]
        yield row.name, when(route.set, ~passed).then(owners.holds_up_to(route, leg), overrun, seems_passed)
    for first in ahead[:1] if leg else ():
        yield row.name, when(route.set, ~passed).then(first.owns, any_of(overran[1:]))
        for seen in route.seen[row.place.get(first.run.section, len(route.seen)) :][:1]:
            yield row.name, when(seen).then(passed, overrun, flickers(owners, row.beyond[leg]))


def _overran(owners: Owners, route: State, leg: int, run: Run, dropped: Formula) -> Formula:
    """The train on this run has overrun one of the route's signals up to this one, and may have turned since."""
    now, layout, signals = owners.now, owners.layout, route.row.route.signals
    back = layout.number.get(layout.back(run.exit))
    stretch = layout.platform_of.get(run.section, (run.section,))
    over_it = {signal for name in stretch for signal in layout.zones_over.get(name, ())} & owners.run_up_to
    if over_it.isdisjoint(signals[: leg + 1]):
        return FALSE
    there = now.at[run.entry] & now.stray[run.section]
    if back is not None and owners.may_turn_on(run):
        there = now.occupied[run.section] if run.section in layout.platform_of else there | now.head[back]
    return there if signals[0] in over_it and not clears_at_once(route.row) else there & dropped


def nothing_ahead_of_its_train(owners: Owners) -> Guesses:
    """A route is empty ahead of its train, even where a flicker has made it count a signal as passed."""
    now = owners.now
    for route in (route for route in owners.with_a_via if flickers(owners, route.row.beyond[0]).possible):
        row, owned = route.row, owners.of_route[route.row.name]
        short_of_it = any_of(first.owns for first in owned[:1]) & now.committed[row.route.entry]
        for leg, signal in enumerate(row.route.signals):
            if leg:
                on_its_way = route.entered & owners.holds_up_to(route, leg) & now.approaching(signal, committed=False)
                short_of_it |= route.shows[leg - 1] | on_its_way
            ahead = (run.section for runs in row.legs[leg:] for run in runs if run.section in row.checked)
            yield row.name, not_together(short_of_it, any_of(now.occupied[name] for name in ahead))


def no_other_train(owners: Owners) -> Guesses:
    """A train in a route is its own: it has not come running from the far end, nor been left on points by another."""
    layout, now = owners.layout, owners.now
    for owner in (owner for route in owners.with_a_via for owner in owners.of_route[route.row.name]):
        name, run = owner.state.row.name, owner.run
        if owners.may_turn_on(run):
            yield name, not_together(owner.owns, now.running[layout.track.signal_at.get(layout.back(run.entry), "")])
        if run.section in owners.ends_on_points and layout.station.flank:
            others = any_of(now.at[entry] for entry in layout.entries[run.section] if entry != run.entry)
            yield name, not_together(owner.owns, others)


def trains_between_signals(owners: Owners) -> Guesses:
    """Between passing one signal of a route and the next, its train is there, so complete release has to wait."""
    layout, now = owners.layout, owners.now
    for route in (route for route in owners.with_a_via if not route.row.sectional):
        row = route.row
        for leg, (runs, passed, next_passed) in enumerate(zip(row.legs, route.passed, route.passed[1:], strict=False)):
            turned = [now.head[layout.number[layout.back(run.exit)]] for run in runs if owners.may_turn_on(run)]
            train = any_of([*(now.head[run.entry] for run in runs), *turned])
            onward = (run for later in row.legs[leg:] for run in later)
            overrun = any_of(_overran(owners, route, leg + 1, run, TRUE) for run in onward)
            yield row.name, when(passed, ~next_passed).then(train, overrun, *(flickers(owners, s) for s in row.beyond))
