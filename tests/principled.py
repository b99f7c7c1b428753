"""Random stations whose tables are derived, and which use the principles that they are asked to."""

import random
from dataclasses import replace
from fractions import Fraction

from dsl.station.model import Foul, LevelCrossing, Line, Reach, Setting
from tests.stations import by_conflicts, random_layout
from verifier.design.derive import derive

LIES = ("normal", "reverse")


def _some(rng, names, chance=0.5):
    return [name for name in sorted(names) if rng.random() < chance]


def _rows(station, vary):
    return replace(station, routes={name: vary(route) for name, route in station.routes.items()})


def _overlaps(station):
    return [overlap for route in station.routes.values() for overlap in route.overlaps]


# What is said of the layout


def _overlap(rng, station):
    return replace(station, overlap=station.overlap or Reach(Fraction(rng.choice((1, 1, 2))), "section"))


def _warning(rng, station):
    reduced = {name: replace(station.signals[name], reduced=Reach(Fraction(1), "section")) for name in station.signals}
    signals = station.signals | {name: reduced[name] for name in _some(rng, reduced, 0.7)}
    return replace(station, overlap=Reach(Fraction(2), "section"), signals=signals)


def _fouling(rng, station):
    """One point's section fouls another point, unless its own lies a certain way."""
    if len({point.section for point in station.points.values()}) < 2:
        return station
    own, other = rng.sample(sorted(station.points.values(), key=lambda point: point.name), 2)
    foul = Foul(other.name, unless=(Setting(own.name, rng.choice(LIES)),))
    fouling = replace(station.sections[own.section], fouls=(foul,) * (own.section != other.section))
    return replace(station, sections=station.sections | {own.section: fouling})


def _secured(rng, station):
    points = [point for name, point in sorted(station.points.items()) if not any(name in c for c in station.couples)]
    secured = {point.name: replace(point, secured=rng.choice(LIES)) for point in rng.sample(points, bool(points))}
    return replace(station, points=station.points | secured)


def _coupled(rng, station):
    points = sorted(name for name, point in station.points.items() if not point.secured)
    return replace(station, couples=(tuple(sorted(rng.sample(points, 2))),)) if len(points) > 1 else station


def _lineside(rng, station):
    plain = {port.name for joint in station.joints for port in joint if port.kind == "section"}
    plain -= {name for platform in station.platforms.values() for name in platform.sections}
    lines = {f"L{name}": Line(f"L{name}", (name,)) for name in _some(rng, plain, 0.3)}
    crossings = {f"X{name}": LevelCrossing(f"X{name}", name) for name in _some(rng, station.sections, 0.2)}
    return replace(station, lines=lines, level_crossings=crossings)


OF_THE_LAYOUT = {
    "flank": lambda rng, station: replace(station, flank=True),
    "warning": _warning,
    "overlap": _overlap,
    "swing": _overlap,
    "trap": _overlap,
    "trailing": lambda rng, station: replace(_overlap(rng, station), trailing_overlaps=True),
    "shared": lambda rng, station: replace(_overlap(rng, station), shared_overlaps=True),
    "conditions": _fouling,
    "secured": _secured,
    "coupled": _coupled,
    "lineside": _lineside,
}


# What is added to the derived table. None of it makes a safe table unsafe.


def _swing(rng, station):
    def swinging(route):
        may = len(route.overlaps) > 1 and route.approach
        return replace(route, swing=(*route.approach.sections, *route.lock)) if may else route

    return _rows(station, swinging)


def _call_on(rng, station):
    """Beside a main route onto a platform."""
    onto = [route for route in station.routes.values() if route.standing and not route.warning]
    twins = [replace(route, name=f"{route.name}/C", kind="call-on", overlaps=(), swing=None) for route in onto]
    station = replace(station, routes=station.routes | {twin.name: twin for twin in twins})

    def excluding(route):
        return replace(route, conflicts=(*route.conflicts, *(t.name for t in twins if t.name[:-2] in route.conflicts)))

    return _rows(station, excluding)


def _signals_in_conflicts(rng, station):
    def naming_signals(route):
        named = _some(rng, {station.routes[name].entry for name in route.conflicts}, 0.7)
        rest = tuple(name for name in route.conflicts if station.routes[name].entry not in named)
        return replace(route, conflicts=rest, conflicting_signals=tuple(named))

    return _rows(station, naming_signals)


def _cancelling(rng, station):
    """Some routes always wait for their timer, and some have to be confirmed."""

    def varied(route):
        return replace(route, approach=rng.choice((route.approach, None)), two_stage=rng.random() < 0.3)

    return _rows(station, varied)


def _through(rng, station):
    """Some routes are joined to one that follows, as a further route with a `via` signal."""
    routes, parts = dict(station.routes), {}
    plain = [route for route in station.routes.values() if not route.via]
    for first in (route for route in plain if route.kind == "main" and not route.warning):
        onward = [then for then in plain if first.exit == ("signal", then.entry)]
        for then in rng.sample(onward, bool(onward)):
            lists = ("lock", "clear", "points", "flank_points", "flank_signals", "close", "conflicts", "directions")
            both = {cell: tuple(dict.fromkeys(getattr(first, cell) + getattr(then, cell))) for cell in lists}
            name, apart = f"{first.name}+", {*first.lock, *first.clear}.isdisjoint({*then.lock, *then.clear})
            if apart and not (first.conditions or then.conditions or first.release_after or then.release_after):
                parts[name] = {first.name, then.name}
                routes[name] = replace(then, name=name, entry=first.entry, via=(then.entry,), **both)
                routes[name] = replace(routes[name], approach=first.approach, swing=None)

    def excluding(route):
        joined = (name for name, its in parts.items() if name != route.name and not its.isdisjoint(route.conflicts))
        return replace(route, conflicts=(*route.conflicts, *joined))

    return _rows(replace(station, routes=routes), excluding)


OF_THE_TABLE = {
    "via": _through,
    "swing": _swing,
    "call-on": _call_on,
    "conflicts": lambda rng, station: by_conflicts(station),
    "signals": _signals_in_conflicts,
    "cancelling": _cancelling,
}


def _ends_at_a_trap(station):
    traps = {Setting(name, "normal") for name, point in station.points.items() if point.kind == "derailer"}
    return any(traps.intersection(overlap.points) for overlap in _overlaps(station))


def _leaves_a_point_unlocked(station):
    return any(
        point.section == overlap.lock[0] and not overlap.points
        for overlap in _overlaps(station)
        for point in station.points.values()
    )


def _any_route(test):
    return lambda station: any(map(test, station.routes.values()))


# That a station has use for a principle, and does not merely allow it.
IN_USE = {
    "overlap": _overlaps,
    "flank": _any_route(lambda route: route.flank_points or route.flank_signals),
    "conditions": _any_route(lambda route: route.conditions),
    "signals": _any_route(lambda route: route.conflicting_signals),
    "swing": _any_route(lambda route: route.swing),
    "warning": _any_route(lambda route: route.warning),
    "trap": _ends_at_a_trap,
    "trailing": _leaves_a_point_unlocked,
    "platforms": _any_route(lambda route: route.standing),
    "call-on": _any_route(lambda route: route.kind == "call-on"),
    "secured": lambda station: any(point.secured for point in station.points.values()),
}


def principled_station(rng, principles, pieces, faults=(), **layout):
    """It may have no use for some of them. Its table is derived with the `faults` in mind."""
    station = random_layout(rng, pieces, platforms=0.4 * bool({"platforms", "call-on"} & {*principles}), **layout)
    for state in (state for name, state in OF_THE_LAYOUT.items() if name in principles):
        station = state(rng, station)
    station = derive(replace(station, faults=frozenset(faults))).station
    for vary in (vary for name, vary in OF_THE_TABLE.items() if name in principles):
        station = vary(rng, station)
    return station


def station_using(seed, principles, pieces, fits=lambda station: True, **layout):
    rng = random.Random(seed)
    while True:
        station = principled_station(rng, principles, pieces, **layout)
        if station.routes and fits(station) and all(IN_USE[name](station) for name in principles if name in IN_USE):
            return station
