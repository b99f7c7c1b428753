"""What keeps derived routes apart where their locks do not."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, reduce

from dsl.station.model import Condition, Overlap, Route, Setting
from verifier.explain.exposure import Overruns, Row, kept_off, left_standing
from verifier.explain.overlaps import overrun
from verifier.explain.requirements import Guard, Needs


def excluding(needs: Needs, rows: Sequence[Row]) -> list[Route]:
    """Each step adds only what those before it have left to do."""
    routes = _with_conflicts(rows)
    for other, section, _ in left_standing(needs, rows):
        routes[other] = _needing_clear(routes[other], section)
    rows = [row._replace(route=routes[row.route.name]) for row in rows]
    overruns = Overruns(needs, rows)
    for row in rows:
        guarded = tuple(_guarded(needs, overruns, row, overlap, routes) for overlap in row.route.overlaps)
        routes[row.route.name] = replace(routes[row.route.name], overlaps=guarded)
    return list(routes.values())


def _with_conflicts(rows: Sequence[Row]) -> dict[str, Route]:
    over, past = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for route, _, _ in rows:
        past[route.entry].add(route.name)
        for section in route.lock:
            over[section].add(route.name)
    conflicts: dict[str, set[str]] = defaultdict(set)
    signals: dict[str, list[str]] = defaultdict(list)
    until_detected: dict[str, set[Condition]] = defaultdict(set)
    routes = {route.name: route for route, _, _ in rows}

    @cache
    def threats(section: str, beside: str, watched: frozenset[str]) -> set[str]:
        """The routes over a section, but for those that the lock on the one beside it keeps off."""
        return {name for name in over[section] if not kept_off(routes[name], section, beside, watched)}

    for route, _, guards in rows:
        watched = {b: frozenset(g.name for g in found if g.kind == "section") for b, found in _by_place(guards).items()}
        for kind, guard, beside, _ in guards:
            if kind == "signal" and past[guard] - over[beside]:
                signals[route.name].append(guard)
            others = threats(guard, beside, watched[beside]) if kind == "section" else set()
            for other in others - conflicts[route.name] - {route.name}:
                if unless := _condition_met_by(routes[other], route, guard):
                    until_detected[route.name].add(Condition("conflicts", other, unless))
                else:
                    conflicts[route.name].add(other)
                    conflicts[other].add(route.name)
    for name, route in routes.items():
        kept = [c for c in route.conditions if c.cell != "flank" or c.name in signals[name]]
        waived = _one_for_each(c for c in until_detected[name] if c.name not in conflicts[name])
        routes[name] = replace(
            route,
            conflicts=tuple(sorted({*conflicts[name], *waived})),
            flank_signals=tuple(dict.fromkeys(signals[name])),
            conditions=(*kept, *waived.values()),
        )
    return routes


def _by_place(guards: Iterable[Guard]) -> dict[str, list[Guard]]:
    found = defaultdict(list)
    for guard in guards:
        found[guard.beside].append(guard)
    return found


def _condition_met_by(other: Route, route: Route, section: str) -> tuple[Setting, ...]:
    """The points that the other route sets so that this one does not need that section, if it does.

    This one still waits for the other until they are detected: if detection fails, it does not hold them.
    """
    met = (c.unless for c in route.conditions_on("clear", section) if {*c.unless} <= {*other.points})
    return next(met, ())


def _one_for_each(conditions: Iterable[Condition]) -> dict[str, Condition]:
    """By name, one condition with the points of all."""
    points = defaultdict[str, set[Setting]](set)
    for condition in conditions:
        points[condition.name].update(condition.unless)
    return {name: Condition("conflicts", name, tuple(sorted(points[name]))) for name in sorted(points)}


def _needing_clear(route: Route, section: str) -> Route:
    """Whichever way its points lie."""
    conditions = tuple(c for c in route.conditions if (c.cell, c.name) != ("clear", section))
    clear = route.clear if section in (*route.lock, *route.clear) else (*route.clear, section)
    return replace(route, clear=clear, conditions=conditions)


def _guarded(needs: Needs, overruns: Overruns, row: Row, overlap: Overlap, routes: dict[str, Route]) -> Overlap:
    """With what keeps off the routes that an overrun would endanger. What it cannot hold itself goes into `routes`."""
    name = row.route.name
    for exposure in list(overruns.exposures(row, overlap, overrun(needs, row.route, overlap).sections)):
        overlap = replace(
            overlap,
            lock=(*overlap.lock, *exposure.more.lock),
            clear=tuple(dict.fromkeys((*overlap.clear, *exposure.more.clear))),
            points=(*overlap.points, *exposure.more.points),
        )
        for other in exposure.routes:
            routes[other] = reduce(_needing_clear, exposure.they_check, routes[other])
            if exposure.conflict:
                routes[other], routes[name] = _conflicting(routes[other], name), _conflicting(routes[name], other)
    return overlap


def _conflicting(route: Route, other: str) -> Route:
    conditions = tuple(c for c in route.conditions if (c.cell, c.name) != ("conflicts", other))
    return replace(route, conflicts=tuple(sorted({*route.conflicts, other})), conditions=conditions)
