"""The order in which lemmas are put to a solver.

A solver begins each question with the variables of the last, so it is quicker if that was about the same place.
"""

from collections.abc import Iterable

from verifier.model.encode.table import Table
from verifier.model.encode.world.layout import Layout
from verifier.system.graph import Lemma

LARGE = 60  # routes
# Routes over one section, in any station and in a large one. On a line with 6, slices are quicker than an outline.
DENSE, BUSY = 30, 8


def is_dense(table: Table) -> bool:
    """It is proved by an outline, which needs its lemmas family by family and is three times slower otherwise.

    An outline knows nothing of track that shows occupied by a fault, of wrong-side faults, or of complete release.
    """
    station, busiest = table.world.layout.station, max(map(len, table.holders.lockers.values()), default=0)
    flickers = not station.faults.isdisjoint(("section", "power"))
    if flickers or station.injected or not all(route.sectional for route in station.routes.values()):
        return False
    return busiest >= DENSE or (busiest >= BUSY and len(station.routes) > LARGE)


def along_the_track(layout: Layout, lemmas: Iterable[Lemma]) -> list[Lemma]:
    """Those of one place stay in the order that they came in."""
    station, place = layout.station, _sections_in_a_walk(layout)
    signals = {name: place.get(layout.beyond(name) or layout.in_rear(name) or "", 0) for name in station.signals}
    points = {name: place.get(point.section, 0) for name, point in station.points.items()}
    routes = {name: signals.get(route.entry, 0) for name, route in station.routes.items()}
    places = routes | points | signals | place
    return sorted(lemmas, key=lambda lemma: places.get(lemma.subject, 0))


def _sections_in_a_walk(layout: Layout) -> dict[str, int]:
    track, place = layout.track, dict[str, int]()
    pending = list(reversed(track.entries))
    while pending:
        if (section := pending.pop()) not in place:
            place[section] = len(place)
            pending += filter(None, (track.section_of(joint.rear) for joint in track.entries[section]))
    return place
