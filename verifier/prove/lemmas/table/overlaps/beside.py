"""Facts about what lies beside the track that an overrun may take."""

from collections.abc import Iterable, Iterator

from verifier.model.encode.world.layout import JointNumber, Run
from verifier.model.encode.world.scene import Scene
from verifier.prove.lemmas.guess import Guesses, not_together
from verifier.prove.lemmas.table.flanks import claimed_leaving_unlocked
from verifier.prove.lemmas.table.overlaps.duties import duties_of
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import Formula, any_of, gathered


def clear_beside_overlaps(owners: Owners) -> Guesses:
    """What an overrun could foul, or come into the flank of, stays clear. A train that is there has no route."""
    now, layout = owners.now, owners.layout
    for duty in duties_of(owners, layout.zones):
        signal, spots = duty.signal, layout.zones[duty.signal]
        fouling = {name for spot in spots for run in layout.runs[spot.entry] for name in layout.flanks.fouling(run.way)}
        listing = [
            (name, held)
            for route in duty.ending
            for overlap, _, held in route.held_overlaps()
            for name in (*overlap.lock, *overlap.clear)
            if name in fouling or (name in owners.ends_on_points and all(name != spot.section for spot in spots))
        ]
        claiming = (head for index, head in now.over[signal].items() if spots[index].onward)
        for name, held in gathered(listing).items():
            yield signal, not_together(any_of((now.owed(signal), *claiming)), held, now.obstructed[name])


def overruns_foul_nothing(owners: Owners) -> Guesses:
    """Of two pieces of track that foul each other, one is not open to an overrun while the other is in use."""
    now, layout = owners.now, owners.layout
    for run in (run for runs in layout.runs for run in runs) if layout.zones else ():
        for section, unless in layout.flanks.fouls(run.way):
            foul, owed = now.lies_foul(unless), any_of(now.owed_zones[entry] for entry in layout.entries[section])
            overrun = _open_to_an_overrun(now, [run.entry]) & now.lie.overrun.open(run)
            for use in (now.obstructed[section], now.claimed(section), owed):
                yield run.section, not_together(overrun, foul, use)
            yield run.section, not_together(now.claims[run.entry] | now.at[run.entry], now.carries(run), foul, owed)
            if unless:  # Its points could be moved at any time, so they do not count.
                has_overrun = now.at[run.entry] & now.stray[run.section] & now.carries(run)
                yield (
                    run.section,
                    not_together(overrun | has_overrun, claimed_leaving_unlocked(owners, section, unless)),
                )


def overruns_keep_off_flanks(owners: Owners) -> Guesses:
    """No overrun can get into the flank of a train on points, or of its claim."""
    now, layout = owners.now, owners.layout
    for run in dict.fromkeys(_kept_from_overruns_by_no_lock(owners)) if layout.station.flank else ():
        entries = [entry for name in owners.in_the_flank_of(run) for entry in layout.entries[name]]
        standing = now.claims[run.entry] | (now.at[run.entry] & ~now.stray[run.section])
        yield run.section, not_together(standing, now.lie.open(run), _open_to_an_overrun(now, entries))


def _kept_from_overruns_by_no_lock(owners: Owners) -> Iterator[Run]:
    """Those that an overlap only checks to be clear.

    Where overlaps are shared or reduced, the one that is held may not be the one owed: so the last of each route too.
    """
    layout = owners.layout
    if layout.station.shared_overlaps or layout.reduced:
        yield from (run for route in owners.states for run in route.row.runs[-1:])
    checked = (name for route in owners.states for overlap in route.row.route.overlaps for name in overlap.clear)
    yield from (owner.run for name in dict.fromkeys(checked) for owner in owners.of_section.get(name, ()))


def _open_to_an_overrun(now: Scene, entries: Iterable[JointNumber]) -> Formula:
    return any_of(now.owed_zones[entry] | now.overrun_claims[entry] for entry in entries)
