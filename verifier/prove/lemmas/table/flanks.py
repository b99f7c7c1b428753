"""Facts about what lies beside a train or its claim, where the properties alone do not keep it safe."""

from collections import defaultdict
from collections.abc import Iterator

from dsl.station.model import Port, Position, Setting
from verifier.model.encode.world.layout import Run
from verifier.prove.lemmas.guess import Guesses, not_together, when
from verifier.prove.lemmas.table.owners import Owner, Owners
from verifier.system.formula import FALSE, TRUE, Formula, any_of, constant


def flank_points_at_rest(owners: Owners) -> Guesses:
    """A route's flank points have come to rest before it is used.

    That needs saying of those wanted both ways, and of those beyond them, which may for now have nothing to protect.
    """
    by_point: dict[tuple[str, str], list[Formula]] = defaultdict(list)
    for run in _runs_with_flanks(owners):
        for point in _with_those_beyond(owners, _points_wanted_both_ways(owners, run)):
            holding = any_of(o.owns & o.state.holding_point(point) for o in owners.of(run) if _proves(o, point))
            by_point[run.section, point].append(_in_use(owners, run) & holding)
    for (section, point), uses in by_point.items():
        yield section, not_together(any_of(uses), owners.now.lie.moving[point])


def flanks_rest_on_held_points(owners: Owners) -> Guesses:
    """A flank is protected without a point that only happens to lie right, and stays so once its route is freed."""
    for run in _runs_with_flanks(owners):
        found, points = owners.of(run), _points_wanted_both_ways(owners, run)
        if any(map(_ends_there, found)) or not all(_always_holds(o, point) for o in found for point in points):
            threats = any_of(reached & _threatens(owners, run, leg) for leg, reached in _search(owners, run).items())
            yield run.section, not_together(_in_use(owners, run), owners.now.lie.open(run), threats)


def fouling_rests_on_held_points(owners: Owners) -> Guesses:
    """Likewise, a section that fouls unless its points lie so is not claimed by a way that leaves them unlocked."""
    now, layout = owners.now, owners.layout
    for run in (run for runs in layout.runs for run in runs if owners.of(run)):
        for section, unless in (foul for foul in layout.flanks.fouls(run.way) if foul[1]):
            claimed = claimed_leaving_unlocked(owners, section, unless)
            waived = any_of(_does_without(owners, owner, section, unless) for owner in owners.of(run))
            yield run.section, when(_in_use(owners, run), now.lie.open(run), claimed).then(waived)


def claimed_leaving_unlocked(owners: Owners, section: str, unless: tuple[Setting, ...]) -> Formula:
    """The section is claimed by a way that does not run over all these points."""
    now, layout = owners.now, owners.layout
    ways = (run for entry in layout.entries[section] for run in layout.runs[entry])
    elsewhere = (run for run in ways if not dict(unless).keys() <= dict(run.way.settings).keys())
    return any_of(now.claims[run.entry] & now.lie.open(run) for run in elsewhere)


def _does_without(owners: Owners, owner: Owner, section: str, unless: tuple[Setting, ...]) -> Formula:
    route = owner.state
    if not route.row.route.conditions_on("clear", section):
        return owner.owns & constant(section not in route.row.checked)
    undetected = (owners.detection.faulty[f"point {point}"] for point, _ in unless)
    return owner.owns & any_of((~route.needs("clear", section), *undetected))


def _search(owners: Owners, run: Run) -> dict[Port, Formula]:
    """Each leg that the search for flank protection goes out from, and when nothing that is held stops it before."""
    flanks, legs = owners.layout.flanks, _unused_legs(owners, run)
    reached = dict.fromkeys(legs, TRUE)
    for leg in legs:
        for point, position in (met for met in flanks.met(leg).points if met.point in flanks.wanted_both_ways):
            toe, passes_on = Port("point", point, "toe"), ~_held_to_protect(owners, run, point, position)
            legs += [] if toe in reached else [toe]
            reached[toe] = reached.get(toe, FALSE) | (reached[leg] & passes_on)
    return reached


def _threatens(owners: Owners, run: Run, leg: Port) -> Formula:
    """A signal that is met from this leg lets a train by, or the track up to there is taken."""
    met = owners.layout.flanks.met(leg)
    sections = [name for name in (*met.sections, owners.layout.track.section_of(leg)) if name and name != run.section]
    return any_of((*map(owners.now.authority, met.signals), *(_taken(owners, name) for name in sections)))


def _taken(owners: Owners, section: str) -> Formula:
    now = owners.now
    return any_of((now.obstructed[section], *(now.claims[entry] for entry in owners.layout.entries[section])))


def _held_to_protect(owners: Owners, run: Run, point: str, position: Position | None) -> Formula:
    """By the train that stands on the run, or by a route that will not be freed before its train has left it."""
    now, layout, holding = owners.now, owners.layout, []
    if any(layout.station.points[other].section == run.section for other in layout.track.couples[point]):
        return now.lie.lies(point, position)
    for owner in (owner for owner in owners.of(run) if not _ends_there(owner)):
        route = owner.state
        ways = [relies for wants, relies in route.held_conditions() if point in wants.points]
        if ways:  # It cannot rely on a point that is not detected, but an overrun may then come to lock it.
            ways.append(owners.detection.faulty[f"point {point}"] & now.stray[layout.station.points[point].section])
        ways += [route.holding_point(point)] if point in route.row.wants.points else []
        holding.append(owner.owns & any_of(ways))
    return now.lie.lies(point, position) & any_of(holding)


def _points_wanted_both_ways(owners: Owners, run: Run) -> list[str]:
    """Those that the flank of a run comes to, under any of its routes."""
    flanks, found, legs = owners.layout.flanks, list[str](), _unused_legs(owners, run)
    for leg in legs:
        for point, position in flanks.met(leg).points:
            if point in flanks.wanted_both_ways and point not in found:
                found.append(point)
                if not all(_always_holds(owner, point) == position for owner in owners.of(run)):
                    legs.append(Port("point", point, "toe"))
    return found


def _with_those_beyond(owners: Owners, points: list[str]) -> list[str]:
    beyond = (met.point for point in points for met in owners.layout.flanks.met(Port("point", point, "toe")).points)
    return list(dict.fromkeys((*points, *beyond)))


def _always_holds(owner: Owner, point: str) -> Position | None:
    """The position in which the route has the point for as long as a train of its own is on the run."""
    row = owner.state.row
    return None if row.conditions or _ends_there(owner) else row.wants.points.get(point)


def _proves(owner: Owner, point: str) -> bool:
    """The signal before the run needs the point detected."""
    row = owner.state.row
    return point in row.wants.points and point not in row.behind(owner.leg)[1]


def _ends_there(owner: Owner) -> bool:
    return owner.run is owner.state.row.runs[-1]


def _in_use(owners: Owners, run: Run) -> Formula:
    now = owners.now
    return now.claims[run.entry] | (now.at[run.entry] & ~now.stray[run.section])


def _unused_legs(owners: Owners, run: Run) -> list[Port]:
    return [leg for step in run.way.passes for leg in owners.layout.flanks.unused_legs(step)]


def _runs_with_flanks(owners: Owners) -> Iterator[Run]:
    layout = owners.layout
    runs = (run for entry in layout.order for run in layout.runs[entry]) if layout.station.flank else ()
    return (run for run in runs if not run.plain and owners.of(run))
