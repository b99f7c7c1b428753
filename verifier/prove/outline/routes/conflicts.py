"""The facts from which it follows that conflicting routes are never set together."""

from collections import defaultdict

from verifier.model.encode.table.state import State
from verifier.prove.lemmas.guess import not_together, when
from verifier.prove.lemmas.table.conditions import mutual_conflicts, point_against
from verifier.prove.outline.routes.groups import Summary
from verifier.prove.outline.routes.interface import Interface
from verifier.system.formula import Formula, any_of


class Conflicts:
    """A route is newly set only if it was asked for, and none that it lists was still set after release."""

    def __init__(self, routes: Interface) -> None:
        self.routes, self.summary = routes, Summary()
        self.mutual = mutual_conflicts(routes.owners.states)
        self.bits: dict[str, set[int]] = {}  # by route: the nodes which say that it is set, after release and next
        self.points: dict[str, set[str]] = defaultdict(set)  # by route: those by which others refuse it
        self._in_the_way: dict[str, Formula] = {}
        next_set = {route.row.name: routes.after(route.set) for route in routes.owners.states}
        for route in routes.owners.states:
            name, released = route.row.name, routes.released[route.row.name].set
            self.bits[name] = {released.literal >> 1, next_set[name].literal >> 1}
            self._in_the_way[name] = any_of([routes.released[other].set for other in self.mutual[name]])
            for other in set(self.mutual[name]).difference(route.row.route.conflicts):
                self._by_a_point(route, routes.table.states[other])
            if self.mutual[name]:
                newly_set = when(next_set[name], ~released)
                self.summary.of_route(name, newly_set.then(routes.command("request", name)))
                self.summary.of_route(name, newly_set.then(~self.summary.spelt_out(name, self._in_the_way[name])))
                self.summary.of_route(name, when(released).then(route.set))
                # With this shown first, no question needs a case for each of the others.
                self.summary.whole(not_together(released, any_of([next_set[o] for o in self.mutual[name]])), ())

    def _by_a_point(self, route: State, other: State) -> None:
        """The route does not list the other, and is refused because that holds a point."""
        routes, name, point = self.routes, route.row.name, point_against(other.row, route.row) or ""
        position, released = other.row.wants.points[point], routes.released[other.row.name]
        held = [routes.commands.holders.points[point], routes.commands.requests.free[point], released.set]
        held += [routes.wanted(point, position).formula] if position else []
        self.summary.opened_by[name].update(formula.literal >> 1 for formula in held)
        self.points[name].add(point)

    def in_the_way(self, route: State, *, unless_waived: bool) -> Formula:
        """After release, a route is set that refuses this one: in any case, or else unless a condition is met."""
        if not unless_waived:
            return self._in_the_way[route.row.name]
        released = self.routes.released
        others = (*self.mutual[route.row.name], *route.row.route.conflicts)
        return any_of([released[other].set for other in others if other in released])
