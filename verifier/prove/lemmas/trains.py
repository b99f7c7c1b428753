"""Facts about trains and claims, which say nothing of how the interlocking works."""

from collections import Counter

from verifier.model.encode import Encoding
from verifier.model.encode.world.scene import Scene
from verifier.prove.lemmas.guess import Guesses, at_most_one, not_together, when
from verifier.system.formula import FALSE, Formula, all_of, any_of


def trains_are_whole(encoding: Encoding) -> Guesses:
    """A section holds one train or vehicle, and a train across a joint is in both sections."""
    now, layout, station = encoding.world.now, encoding.world.layout, encoding.world.layout.station
    for section, entries in layout.entries.items():
        yield section, at_most_one([*(now.at[entry] for entry in entries), now.vehicle[section]])
    for manner in (now.sight, now.warned):
        yield from ((section, when(moves_so).then(now.occupied[section])) for section, moves_so in manner.items())
    # Plain sectional release rests on heads alone, and these would be a fifth of the work of proving it.
    plain = all(route.sectional and not (route.via or route.release_after) for route in station.routes.values())
    fouling = any(section.fouls for section in station.sections.values())
    needed = not plain or fouling or layout.zones or station.flank or station.logic or station.platforms
    for joint, across in now.span.items() if needed else ():
        feeders = layout.feeders[joint]
        yield feeders[0].section, when(across).then(*(now.at[run.entry] & now.carries(run) for run in feeders))
        if joint in now.at:
            yield feeders[0].section, when(across).then(now.at[joint])


def detection_is_safe(encoding: Encoding) -> Guesses:
    """A section with something in it shows occupied, and an empty one does so only if it is the faulty one."""
    faulty, obstructed = encoding.detection.faulty, encoding.world.now.obstructed
    for section, shown in encoding.detection.was_shown.items():
        if shown != obstructed[section]:
            yield section, when(obstructed[section]).then(shown)
            yield section, when(shown).then(obstructed[section], faulty[f"section {section}"], faulty["power"])


def overruns(encoding: Encoding) -> Guesses:
    """A running train is just in rear of its signal, and an overrunning one is at the head of that signal's zone."""
    now = encoding.world.now
    yield from _overrun_sections(now)
    yield from _shared_zones(now) if now.layout.station.shared_overlaps else ()
    for signal, spots in now.layout.zones.items():
        yield signal, when(now.running[signal]).then(now.facing(signal))
        zones = [found[signal] for found in (now.lie.zones, now.lie.reduced_zones) if signal in found]
        for index, (entry, section, _) in enumerate(spots):
            head_is_there = all_of((now.at[entry], now.stray[section], ~now.goes_on[section]))
            yield signal, when(now.over[signal][index]).then(head_is_there)
        # At the end of its zone a head claims nothing more. Only a program's timers are tied to it there.
        heads = {i: head for i, head in now.over[signal].items() if spots[i].onward or now.layout.station.logic}
        yield signal, at_most_one(heads.values())
        yield from ((signal, when(head).then(*(zone[index] for zone in zones))) for index, head in heads.items())
        yield signal, not_together(any_of(heads.values()), now.owed(signal))
        yield signal, not_together(any_of(heads.values()), now.authority(signal), ~now.on_sight[signal])


def _shared_zones(now: Scene) -> Guesses:
    """A train that has overrun into a shared overlap came from another signal, and so by another way."""
    layout = now.layout
    ways_in = Counter(entry for spots in layout.zones.values() for entry in dict.fromkeys(s.entry for s in spots))
    for entry, zones in ways_in.items():
        if zones == 1 or not layout.station.trailing_overlaps:
            yield layout.section[entry] or "", not_together(now.owed_zones[entry], now.at[entry])
    # One that could turn would count again, so there the overlap is never really shared.
    for section in layout.zones_over:
        entries = layout.entries[section]
        if section in layout.platform_of or any(map(layout.may_turn, entries)):
            yield section, at_most_one(now.owed_zones[entry] | now.overrun_claims[entry] for entry in entries)
            yield section, not_together(any_of(now.owed_zones[entry] for entry in entries), now.occupied[section])
    # Or else it is shared only by signals with no train to them.
    for place in dict.fromkeys(layout.platform_of.get(section, (section,)) for section in layout.zones_over):
        if place[0] in layout.platform_of or any(map(layout.may_turn, layout.entries[place[0]])):
            signals = dict.fromkeys(signal for section in place for signal in layout.zones_over.get(section, ()))
            coming = [_may_overrun_into(now, signal, place) for signal in signals]
            yield place[0], at_most_one(owed | claimed for owed, claimed in coming)
            yield place[0], not_together(any_of(owed for owed, _ in coming), any_of(now.occupied[s] for s in place))


def _may_overrun_into(now: Scene, signal: str, sections: tuple[str, ...]) -> tuple[Formula, Formula]:
    """That a train on its way to the signal is owed some of these, and that one which has overrun it claims some."""
    spots = [(index, spot.entry) for index, spot in enumerate(now.layout.zones[signal]) if spot.section in sections]
    claimed = now.lie.spread(signal, None, now.over[signal])
    owed = now.approaching(signal, committed=True) & any_of(now.owed_zones[entry] for _, entry in spots)
    return owed, any_of(claimed[index] for index, _ in spots)


def _overrun_sections(now: Scene) -> Guesses:
    """A train that has overrun came in the way of some zone, and has overrun all the way up to its head."""
    layout = now.layout
    inside_a_zone = {run.exit for spots in layout.zones.values() for spot in spots for run, _ in spot.onward}
    for section, stray in now.stray.items():
        spots = [spot for signal in layout.zones_over[section] for spot in layout.zones[signal]]
        ways_in = sorted({spot.entry for spot in spots if spot.section == section})
        yield section, when(stray).then(*(now.at[entry] for entry in ways_in))
        for joint in layout.exits[section]:
            next_is_overrun = now.stray[layout.section[joint] or ""] if joint in inside_a_zone else FALSE
            yield section, when(stray, now.span.get(joint, FALSE)).then(next_is_overrun)


def ways_are_unbroken(encoding: Encoding) -> Guesses:
    """The points lie right under every train, claim and owed overlap."""
    now, layout = encoding.world.now, encoding.world.layout
    for entry in layout.order:
        if (section := layout.section[entry]) is not None:
            unbroken = now.lie.unbroken(entry)
            takes_an_overrun = now.lie.takes_an_overrun(entry) if section in now.stray else unbroken
            by_design = FALSE if takes_an_overrun == unbroken else now.stray[section] & takes_an_overrun
            yield section, when(now.at[entry]).then(unbroken, by_design)
            yield section, when(now.claims[entry]).then(unbroken)
            for overrun in (now.overrun_claims[entry], now.owed_zones[entry]) if now.over else ():
                yield section, when(overrun).then(takes_an_overrun)


def claims_are_clear(encoding: Encoding) -> Guesses:
    """Track that a train claims is clear and not fouled, unless the train is to join another there."""
    now, layout = encoding.world.now, encoding.world.layout
    for entry in layout.order:
        if (section := layout.section[entry]) is None:
            continue
        claim = now.main_claims.into[entry] if now.on_sight and layout.may_be_joined(entry) else now.claims[entry]
        yield section, not_together(claim, now.obstructed[section])
        if now.over:
            yield section, not_together(now.overrun_claims[entry], now.obstructed[section])
        for run in layout.runs[entry]:
            for fouling, unless in layout.flanks.fouls(run.way):
                used, foul = now.claims[entry] | now.at[entry], now.lies_foul(unless)
                yield section, not_together(used, now.carries(run), foul, now.obstructed[fouling])
                yield section, not_together(used, now.carries(run), foul, now.claimed(fouling))


def directions(encoding: Encoding) -> Guesses:
    """Trains and claims on a single line have its direction, overruns aside."""
    world, now = encoding.world, encoding.world.now
    for joint, (line, direction) in world.layout.track.line_entries.items():
        if (entry := world.layout.number.get(joint)) is not None:
            for user in (now.at[entry] & ~now.stray[world.layout.section[entry] or ""], now.claims[entry]):
                yield line, when(user).then(world.has_direction(line, direction))


def leave_hints(encoding: Encoding) -> None:
    """A move makes no new claim over points. Shown joint by joint, that spares a solver every path through a throat."""
    now, moved, layout = encoding.world.now, encoding.detection.moved, encoding.world.layout
    for goal in encoding.system.goals:
        if goal.property == "no-point-move-under-lock":
            entries = layout.entries[layout.station.points[goal.subject.removeprefix("point ")].section]
            hints = [when(moved.claims[entry]).then(now.claims[entry]) for entry in entries if not layout.limit[entry]]
            encoding.system.hints[goal.holds] = [tuple(formula.literal for formula in hint) for hint in hints]
