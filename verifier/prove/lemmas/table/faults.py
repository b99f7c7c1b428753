"""A section that shows occupied by a fault looks like a train that passes the signal before it.

The route then counts as entered. Most routes stay locked after that, for release needs a second section to be occupied.
A *fragile* one is freed. That may do no harm, as on plain track that is run one way, so a lemma about such a route
makes an exception of that fault, and leaves the properties to show whether it does.
"""

from collections.abc import Iterable

from verifier.model.encode.table.row import Row
from verifier.model.encode.table.state import State
from verifier.prove.lemmas.guess import Guesses, not_together
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import FALSE, Formula, all_of, any_of


def flickers(owners: Owners, section: str | None) -> Formula:
    """The fault of this run is one that can make the section show occupied."""
    faulty = owners.detection.faulty
    return faulty[f"section {section}"] | faulty["power"] if faulty else FALSE


def fragile(row: Row) -> bool:
    """Once it is entered, release may begin with no train in it."""
    return not row.sectional or len(row.route.lock) < 2 or row.route.lock[1] in row.may_be_occupied


def freed_falsely(owners: Owners, routes: Iterable[State]) -> Formula:
    """One of these routes may have been freed in the face of its train: by this run's fault, or by another train."""
    if not (owners.detection.faulty or owners.layout.platform_of):
        return FALSE
    return any_of(
        flickers(owners, route.row.beyond[0]) | _entered_from_the_platform(owners, route.row)
        for route in routes
        if fragile(route.row)
    )


def _entered_from_the_platform(owners: Owners, row: Row) -> Formula:
    """Where a move on sight starts at its platform, a train that moves along that looks like one that has entered."""
    if len(row.may_be_occupied) < 2 or row.beyond[0] not in row.may_be_occupied:
        return FALSE
    return owners.now.committed[row.route.entry] & owners.now.on_sight[row.route.entry]


def cancelled_and_watching(owners: Owners, route: State) -> Formula:
    """It is cancelled, and the section beyond its signal shows clear, so a train that passes will be noticed."""
    beyond = route.row.beyond[0]
    if beyond is None or not flickers(owners, beyond).possible:
        return route.cancelled
    return route.cancelled & ~owners.detection.was_shown[beyond]


def entered_by_nothing(owners: Owners, route: State) -> Formula:
    """It counts as entered, and has nothing in its second section to release its first."""
    owned = owners.of_route[route.row.name]
    second = [] if fragile(route.row) else [owners.now.obstructed[route.row.route.lock[1]]]
    return all_of((route.entered, owned[0].owns if owned else route.set, ~any_of(second)))


def nothing_else_is_set(owners: Owners, signal: str, train: Formula) -> Guesses:
    """Where nothing may be left to hold the section beyond a signal, routes from elsewhere still see the train."""
    found = owners.of_section.get(owners.layout.beyond(signal) or "", ())
    others = (owner.owns for owner in found if owner.run.entry != owners.layout.joint_of[signal])
    yield signal, not_together(train, any_of(others))
    locks = owners.table.holders.overlap_locks.get(owners.layout.beyond(signal) or "", ())
    yield signal, not_together(train, any_of(lock.held for lock in locks if lock.row.route.exit.name != signal))
