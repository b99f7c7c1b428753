"""The terms in which the families speak, from which more guesses are made where the families fall short."""

from collections.abc import Iterator
from itertools import pairwise

from verifier.model.encode import Encoding
from verifier.model.encode.table import Table
from verifier.model.encode.world.scene import Scene
from verifier.prove.lemmas.table.overlaps.duties import duties_of
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import FALSE, Formula, any_of, none_of


def terms(encoding: Encoding) -> list[int]:
    """The literals of things that are seldom so. The latches themselves go without saying."""
    if not isinstance(encoding.control, Table):
        return []
    now, owners = encoding.world.now, Owners(encoding.control, encoding.detection)
    found = (
        *_of_the_track(now),
        *_of_the_signals(now),
        *_of_the_routes(owners),
        *_of_trains_in_routes(owners),
        *encoding.detection.faulty.values(),
    )
    return [term.literal for term in found]


def _of_the_track(now: Scene) -> Iterator[Formula]:
    for section in now.layout.reached:
        yield from (now.occupied[section], now.obstructed[section], now.claimed(section))
        for entry in now.layout.entries[section]:
            train, head = now.at[entry], now.head[entry]
            yield from (train & now.stray[section], train & ~now.stray[section])
            yield from (train & ~now.goes_on[section], train & ~now.trails(section))
            yield from (head, head & ~now.sight[section], head & ~now.sight[section] & ~now.warned[section])
            yield from (now.claims[entry], now.overrun_claims[entry], now.owed_zones[entry])
    for point in now.lie.moving:
        yield from (now.lie.lies(point, "normal"), now.lie.lies(point, "reverse"))


def _of_the_signals(now: Scene) -> Iterator[Formula]:
    for signal, committed in now.committed.items():
        yield from (now.authority(signal), committed & ~now.on_sight[signal], now.facing(signal))
        yield from (now.owed(signal), now.overrunning(signal), *_on_their_way(now, signal))


def _on_their_way(now: Scene, signal: str) -> Iterator[Formula]:
    for committed in (False, True):
        yield now.approaching(signal, committed=committed)
        yield now.approaching_at_full_speed(signal, committed=committed) if now.warning else FALSE


def _of_the_routes(owners: Owners) -> Iterator[Formula]:
    for route in owners.states:
        yield from (route.set & ~passed for passed in route.passed)
        yield from (route.entered & owner.owns for owner in owners.of_route[route.row.name])
        yield from (held & ~route.timing for held in route.overlaps)
        yield any_of(route.overlaps)


def _of_trains_in_routes(owners: Owners) -> Iterator[Formula]:
    now = owners.now
    for route in owners.states:
        committed = now.committed[route.row.route.entry]
        yield from (committed & route.set & ~passed for passed in (FALSE, *route.passed))
        for leg, (passed, next_passed) in enumerate(pairwise(route.passed)):
            owned = (owner for owner in owners.of_route[route.row.name] if owner.leg == leg)
            yield from (passed & ~next_passed, any_of(o.owns & now.occupied[o.run.section] for o in owned))
    for duty in duties_of(owners, owners.layout.zones):
        no_overlap = none_of(held for route in duty.ending for held in route.overlaps)
        yield from (train & no_overlap for train in _on_their_way(now, duty.signal))
