"""Facts about the overlaps that routes hold."""

from collections import defaultdict

from dsl.station.model import Exit
from verifier.model.encode.table.row import Row
from verifier.model.encode.table.state import OverlapLock
from verifier.prove.lemmas.guess import Guesses, at_most_one, not_together, when
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import any_of


def overlap_states(owners: Owners) -> Guesses:
    """A route that waits for its train holds one overlap, whose timer has not started."""
    for route in (route for route in owners.states if route.overlaps):
        name, waiting = route.row.name, when(route.set, ~route.entered)
        yield name, waiting.then(*route.overlaps)
        yield name, waiting.then(~route.timing)
        yield name, when(route.timing).then(*route.overlaps)
        yield name, at_most_one(route.overlaps)
        yield from ((name, when(shows).then(*route.overlaps)) for shows in route.shows)


def overlaps_exclude(owners: Owners) -> Guesses:
    """A section in an overlap is held by nothing else, apart from the routes before and after it."""
    holders = owners.table.holders
    for section, locks in holders.overlap_locks.items():
        alike: dict[tuple[str, Exit], list[OverlapLock]] = defaultdict(list)
        for lock in locks:
            alike[lock.row.route.entry, lock.row.route.exit].append(lock)
        for group in alike.values():
            row, held = group[0].row, any_of(lock.held for lock in group)
            routes = [r for r in holders.lockers.get(section, ()) if not row.leads_to(r.row) and r.row is not row]
            yield section, not_together(held, any_of(route.locking(section) for route in routes))
            if not owners.layout.station.shared_overlaps:
                yield section, not_together(held, any_of(lock.held for lock in locks if rivals(row, lock.row)))


def rivals(one: Row, other: Row) -> bool:
    return one.route.exit != other.route.exit and not one.leads_to(other) and not other.leads_to(one)
