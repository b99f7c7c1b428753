"""The track in small connected lots. They follow from the layout alone, so an edit of the table moves no border."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from verifier.model.encode import Encoding
from verifier.model.encode.table import Table
from verifier.model.encode.world.layout import Layout
from verifier.prove.claims import Claims
from verifier.prove.induction.batches import Batcher
from verifier.prove.lemmas.order import BUSY, LARGE
from verifier.prove.outline.subjects import OF_ROUTES, subjects
from verifier.system.graph import Lemma

# Sections. More, and each question is slower; fewer, and more is loaded twice at the borders.
IN_A_STEP, IN_A_SLICE = 10, 16


class Neighbourhoods:
    def __init__(self, layout: Layout) -> None:
        self._beside: dict[str, list[str]] = {
            section: [other for joint in joints if (other := layout.track.section_of(joint.rear))]
            for section, joints in layout.track.entries.items()
        }

    def around(self, sections: Iterable[str]) -> list[str]:
        """These, and those that touch them."""
        return list(dict.fromkeys(other for section in sections for other in (section, *self._beside[section])))

    def regions(self, size: int) -> Iterator[list[str]]:
        """Every section once, in small connected lots."""
        left = dict.fromkeys(self._beside)
        while left:
            region = [left.popitem()[0]]
            for section in region:
                for other in self._beside[section]:
                    if other in left and len(region) < size:
                        region.append(other)
                        del left[other]
            yield region


def batcher_for(encoding: Encoding) -> Batcher | None:
    """For a long line. Its overlaps and flanks tie so many claims together that it would fall into too few slices."""
    table = encoding.control
    if not isinstance(table, Table) or len(table.states) <= LARGE:
        return None
    routes_over = Counter(run.section for route in table.states.values() for run in route.row.runs)
    return partial(_by_region, table) if max(routes_over.values(), default=BUSY) < BUSY else None


def _by_region(table: Table, claims: Claims, lemmas: Sequence[Lemma]) -> dict[int, int]:
    """A claim about nothing in particular goes with the first that reads the same bit."""
    layout = table.world.layout
    region_of = {name: n for n, region in enumerate(Neighbourhoods(layout).regions(IN_A_SLICE)) for name in region}
    batch_of = {}
    for claim, ((kind, name), *_) in subjects(layout, claims, lemmas).items():
        section = table.states[name].row.beyond[0] if kind in OF_ROUTES else name
        batch_of[claim] = region_of.get(section or "", 0)
    supports, readers = claims.supports, claims.readers
    for claim in sorted(claims.alive - batch_of.keys()):
        alike = (other for leaf in sorted(supports[claim]) for other in readers[leaf] if other in batch_of)
        batch_of[claim] = batch_of.get(next(alike, claim), 0)
    return batch_of
