"""The track's side of an outline: facts about claims, joint by joint, and the nodes that link the sections."""

from collections import defaultdict
from collections.abc import Iterator

from verifier.model.encode.world.layout import JointNumber, Layout
from verifier.prove.lemmas.guess import Guesses, when
from verifier.prove.outline.routes.interface import Interface
from verifier.system.formula import FALSE, Formula


def _entries(layout: Layout) -> Iterator[tuple[JointNumber, str]]:
    return ((entry, section) for entry in layout.order if (section := layout.section[entry]) is not None)


def claims_after_the_move(routes: Interface) -> Guesses:
    """A move makes no new claim but from an open end, and release frees nothing that is still claimed."""
    owners, layout = routes.owners, routes.layout
    now, moved, shown = owners.now, owners.detection.moved, owners.detection.shown
    for entry, section in _entries(layout):
        if all(map(owners.needs_a_route, layout.runs[entry])):
            yield section, when(moved.claims[entry]).then(now.claims[entry])
            for run in layout.runs[entry]:
                freed_on_entry = shown[section] if layout.limit[run.exit] else FALSE
                claimed = when(moved.claims[entry], now.lie.open(run))
                yield section, claimed.then(routes.at(run).still_held.formula, freed_on_entry)
                if not layout.limit[run.exit]:
                    yield section, when(moved.head[entry], now.lie.open(run)).then(routes.at(run).still_held.formula)


def claims_after_the_cycle(routes: Interface) -> Guesses:
    """A signal claims only the path of a route that has cleared it, and no other claim is new."""
    layout, now, moved, after = routes.layout, routes.owners.now, routes.owners.detection.moved, routes.after
    for entry, section in _entries(layout):
        by_a_signal = after(now.signal_claims[entry])
        yield section, when(by_a_signal).then(*(routes.at(run).cleared.after.formula for run in layout.runs[entry]))
        yield section, when(after(now.claims[entry])).then(moved.claims[entry], by_a_signal)


def claims_of_heads(routes: Interface) -> Guesses:
    """What a head claims is a claim like any other, under a route that has been entered. Only overlaps need it."""
    layout, now, after = routes.layout, routes.owners.now, routes.after
    for entry, section in _entries(layout) if layout.zones else ():
        by_a_head = when(after(now.head_claims.into[entry]))
        yield section, by_a_head.then(after(now.claims[entry]))
        yield section, by_a_head.then(*(routes.at(run).entered.after.formula for run in layout.runs[entry]))


def links(routes: Interface) -> dict[str, set[int]]:
    """By section: the nodes there through which a formula reaches further along the track, or into the routes."""
    layout, now, moved, commands = routes.layout, routes.owners.now, routes.owners.detection.moved, routes.commands
    found: dict[str, list[Formula]] = defaultdict(list)
    flows = [now.claims, now.signal_claims, *([now.main_claims.into, now.main_signal_claims] if now.on_sight else [])]
    flows += [now.head_claims.into] if layout.zones else []
    for entry, section in _entries(layout):
        found[section] += [moved.claims[entry], *(flow[entry] for flow in flows)]
        found[section] += [routes.after(flow[entry]) for flow in flows]
    for section in layout.reached:
        found[section].append(moved.occupied[section])
    for point, thrown in commands.thrown.items():
        found[layout.station.points[point].section] += thrown, commands.reverse[point], commands.requests.free[point]
    for signal, committed in moved.committed.items():
        found[layout.beyond(signal) or layout.in_rear(signal) or ""].append(committed)
    for signal in layout.zones:
        found[layout.in_rear(signal) or ""].append(moved.train_claims.up_to[layout.joint_of[signal]])
    return {section: {formula.literal >> 1 for formula in formulas} for section, formulas in found.items()}
