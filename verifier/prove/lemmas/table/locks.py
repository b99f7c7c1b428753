"""Facts about the interlocking's own memory."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from dsl.station.model import Position
from verifier.model.encode.table.state import State
from verifier.prove.lemmas.guess import Guesses, at_most_one, not_together, when
from verifier.prove.lemmas.table.conditions import mutual_conflicts
from verifier.prove.lemmas.table.faults import flickers
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import Formula, all_of, any_of


def route_states(owners: Owners) -> Guesses:
    """Only a set route is cancelled or entered, and it shows proceed only while it is neither."""
    for route in owners.states:
        name = route.row.name
        yield name, when(route.cancelled).then(route.set)
        yield name, not_together(route.cancelled, route.entered)
        for passed, shows in zip(route.passed, route.shows, strict=True):
            yield name, when(passed).then(route.set)
            yield name, when(shows).then(all_of((route.set, ~route.cancelled, ~passed, route.confirmed)))
        if route.row.wants.both_ways:
            yield name, not_together(route.set)
        if route.row.route.two_stage:
            yield name, when(route.confirmed).then(route.set)


def freed_in_order(owners: Owners) -> Guesses:
    """Locks are freed in running order, and none before the route is entered."""
    for route in owners.states:
        locks = list(dict.fromkeys((*route.kept, route.set)))
        for earlier, later in pairwise(locks):
            yield route.row.name, when(earlier).then(later)
        if len(locks) > 1:
            yield route.row.name, when(route.set, ~route.entered).then(locks[0])


def no_vehicle_in_a_route(owners: Owners) -> Guesses:
    """A route was set over track that showed clear, so no vehicle stands there.

    That needs saying only where a claim can begin with no fresh look at the track: beyond a `via` signal.
    """
    for route in owners.states:
        if route.row.route.via:
            standing = any_of(owners.now.vehicle[name] & route.needs("clear", name) for name in route.row.checked)
            yield route.row.name, not_together(route.set, standing)


def holders_by_position(routes: Iterable[State]) -> dict[tuple[str, Position], list[tuple[str, Formula]]]:
    """Each route that may hold a point so, and when it does."""
    holders = defaultdict(list)
    for route in routes:
        for point, position in route.row.wants.positions:
            holders[point, position].append((route.row.name, route.holding_point(point)))
        for _, wants, held in route.held_overlaps():
            for point, position in wants.positions:
                holders[point, position].append((route.row.name, held))
    return holders


def held_points(owners: Owners) -> Guesses:
    """A point that is held is commanded as its holders want it."""
    for (point, position), holders in holders_by_position(owners.states).items():
        yield point, when(any_of(held for _, held in holders)).then(owners.now.lie.commanded(point, position))


def points_ahead(owners: Owners) -> Guesses:
    """So is one that a route still has to run over, though it is freed with another section."""
    for route in owners.states:
        row = route.row
        for owner in owners.of_route[row.name]:
            for point, lie in owner.run.way.settings:
                if lie and row.wants.points.get(point) == lie and owner.owns != route.holding(row.point_goes[point]):
                    may_have_left = flickers(owners, owner.run.section) & ~route.holding(row.point_goes[point])
                    yield row.name, when(owner.owns).then(owners.now.lie.commanded(point, lie), may_have_left)


def one_holder(owners: Owners) -> Guesses:
    """A section has at most one holder."""
    for section in owners.layout.entries:
        running_over = {owner.state.row.name: owner.owns for owner in owners.of_section.get(section, ())}
        locking = {route.row.name: route.locking(section) for route in owners.table.holders.lockers.get(section, ())}
        yield section, at_most_one(running_over.values())
        if locking != running_over:
            yield section, at_most_one(locking.values())


def conflicts_exclude(owners: Owners) -> Guesses:
    """Routes that refuse each other, on no condition, are never set together."""
    crossed = {name: {owner.run.section for owner in found} for name, found in owners.of_route.items()}
    for name, mutual in mutual_conflicts(owners.states).items():
        route = owners.table.states[name]
        # Under complete release, `one_holder` has said it already of routes that share a section.
        unsaid = [other for other in mutual if route.row.sectional or crossed[name].isdisjoint(crossed[other])]
        yield name, not_together(route.set, any_of([owners.table.states[other].set for other in unsaid]))


def flank_signals_exclude(owners: Owners) -> Guesses:
    """No route is still to pass a signal that another holds at stop."""
    holders = owners.table.holders
    for signal, held_at_stop in holders.flank_signals.items():
        yield signal, not_together(held_at_stop, holders.still_to_pass[signal])


def exclusions(owners: Owners) -> Guesses:
    """The rest of what a set route shuts out stays shut out: the other direction, and blocking."""
    table, holders = owners.table, owners.table.holders
    for route in owners.states:
        for line, direction in route.row.route.directions:
            yield route.row.name, when(route.set).then(table.world.has_direction(line, direction))
    for element, blocked in table.blocked.items():
        yield element, not_together(blocked, holders.listing[element])


def signals_have_routes(owners: Owners) -> Guesses:
    """A signal is at proceed when, and as, a route has it so; and the section beyond it showed clear."""
    now, detection = owners.now, owners.detection
    for signal, uses in owners.table.at_signal.items():
        yield signal, when(owners.table.showing[signal]).then(now.proceed[signal], detection.faulty[f"lamp {signal}"])
        if (beyond := owners.layout.beyond(signal)) is not None:
            checking = any_of([route.shows[leg] for route, leg in uses if beyond in route.row.checked])
            yield signal, not_together(checking, detection.was_shown[beyond])
        if signal in now.on_sight:
            by_a_main_route = any_of(route.shows[leg] for route, leg in uses if not route.row.on_sight)
            yield signal, when(now.proceed[signal]).then(now.on_sight[signal], by_a_main_route)
            yield signal, not_together(now.proceed[signal], now.on_sight[signal], by_a_main_route)
