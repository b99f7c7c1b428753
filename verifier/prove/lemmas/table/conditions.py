"""Facts about the conditions of a row's cells."""

from collections.abc import Sequence

from verifier.model.encode.table.row import Row
from verifier.model.encode.table.state import State
from verifier.prove.lemmas.guess import Guesses, not_together, when
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import Formula, any_of


def conditions_stay_true(owners: Owners) -> Guesses:
    """A set route, and no other, relies on a condition when its points lie as it asks and are detected."""
    for route in owners.states:
        for wants, relies in route.held_conditions():
            yield route.row.name, when(relies).then(route.set)
            yield from ((route.row.name, when(relies).then(owners.now.lie.lies(*lie))) for lie in wants.positions)
            met = when(route.set, *(owners.now.lie.lies(*lie) for lie in wants.positions))
            yield route.row.name, met.then(relies, *(owners.detection.faulty[f"point {p}"] for p in wants.points))


def mutual_conflicts(routes: Sequence[State]) -> dict[str, list[str]]:
    """By route: those that it refuses and is refused by, on no condition. One of the two may do so by a point."""
    listed = {route.row.name: set(route.row.route.conflicts) - {route.row.name} for route in routes}
    for route in routes:
        listed[route.row.name] -= {c.name for c in route.row.route.conditions if c.cell == "conflicts"}
    mutual = {name: {other for other in others if name in listed.get(other, ())} for name, others in listed.items()}
    rows = {route.row.name: route.row for route in routes}
    for name, others in listed.items():
        for other in rows.keys() & others - mutual[name]:
            if point_against(rows[name], rows[other]):
                mutual[name].add(other)
                mutual[other].add(name)
    return {name: sorted(others) for name, others in mutual.items()}


def point_against(holder: Row, other: Row) -> str | None:
    """One that the first holds for as long as it is set, and that the other needs the other way."""
    conditional = {c.name for row in (holder, other) for c in row.route.conditions if c.cell == "flank"}
    for point, position in holder.wants.positions:
        against = other.wants.points.get(point) not in (None, position)
        if against and holder.point_goes[point] is None and point not in conditional:
            return point
    return None


def conditional(one: State, other: State) -> bool:
    """Either has a condition on its conflict with the other."""
    pairs = (one.row, other.row), (other.row, one.row)
    return any(first.route.conditions_on("conflicts", second.name) for first, second in pairs)


def conditional_conflicts(owners: Owners) -> Guesses:
    """Routes that list each other are set together only while one relies on a condition that allows it.

    If only one lists the other, that holds from when the other is in use.
    """
    for route in (route for route in owners.states if route.relies):
        name = route.row.name
        for other in (owners.table.states[other] for other in route.row.route.conflicts if other != name):
            if name in other.row.route.conflicts and conditional(route, other):
                waived = ~route.needs("conflicts", other.row.name), ~other.needs("conflicts", name)
                yield name, when(route.set, other.set).then(*waived)
            elif route.row.route.conditions_on("conflicts", other.row.name):
                yield name, not_together(route.set, route.needs("conflicts", other.row.name), _claims(owners, other))


def _claims(owners: Owners, route: State) -> Formula:
    """Its signal has cleared, so the points that it sets have been detected."""
    return any_of(owner.owns & owners.now.claims[owner.run.entry] for owner in owners.of_route.get(route.row.name, ()))
