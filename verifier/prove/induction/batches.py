"""Claims sorted into neighbourhoods.

Any division is sound; a good one is quick, and an edit moves no distant border.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from zlib import crc32

from verifier.prove.claims import Claims
from verifier.system.graph import Lemma

Batcher = Callable[[Claims, Sequence[Lemma]], dict[int, int]]  # one who knows a better division than `batches`

SIZE = 300  # claims around a centre. More, and each question is slower; fewer, and more is loaded twice at borders.
RADIUS = 1  # in claims that share a latch. A dense station lies within it, and is best left whole.
LOT = 800  # guesses


def batches(claims: Claims) -> dict[int, int]:
    """The batch of each claim: that of the nearest centre."""
    if len(claims.clauses) <= 2 * SIZE:
        return dict.fromkeys(range(len(claims.clauses)), 0)
    supports, readers = claims.supports, claims.readers
    fronts = list(_centres(claims))
    reached = set[int]().union(*fronts)
    batch_of: dict[int, int] = {}
    while any(fronts):
        claims.meter.spend()
        for batch, front in enumerate(fronts):
            met = {claim for leaf in front for claim in readers[leaf] if claim not in batch_of}
            batch_of.update(dict.fromkeys(met, batch))
            fronts[batch] = {leaf for claim in met for leaf in supports[claim]} - reached
            reached |= fronts[batch]
    return batch_of


def _centres(claims: Claims) -> Iterator[set[int]]:
    """Centres well apart. They are picked by a hash of their names, so that counting from one end plays no part."""
    supports, readers, names = claims.supports, claims.readers, claims.system.names
    covered: set[int] = set()
    islands: set[int] = set()
    population = 0
    for centre in sorted(readers, key=lambda leaf: crc32(names[leaf].encode(errors="replace"))):
        if centre in covered:
            continue
        claims.meter.spend()
        front, ball, inside, radius = {centre}, {centre}, set[int](), 0
        while front and (radius < RADIUS or len(inside) < SIZE):
            met = {claim for leaf in front for claim in readers[leaf]} - inside
            inside |= met
            front = {leaf for claim in met for leaf in supports[claim]} - ball
            ball |= front
            radius += 1
        covered |= ball
        if len(inside) >= SIZE:
            yield {centre}
            continue
        # Small parts that nothing joins to the rest share a batch.
        islands.add(centre)
        population += len(inside)
        if population >= SIZE:
            yield islands
            islands, population = set(), 0
    yield islands


def in_lots(claims: Claims, _: Sequence[Lemma]) -> dict[int, int]:
    """For guesses, of which many fail. Each failure costs a model of the whole slice, so these are smaller."""
    if not any((batch_of := batches(claims)).values()):
        return batch_of
    supports, place = claims.supports, _walk(claims, reversed(_walk(claims, claims.readers)))
    middles = {
        claim: sum(map(place.__getitem__, supports[claim])) / len(supports[claim] or (0,)) for claim in claims.alive
    }
    return {claim: rank // LOT for rank, claim in enumerate(sorted(middles, key=middles.__getitem__))}


def _walk(claims: Claims, starts: Iterable[int]) -> dict[int, int]:
    """Latches and inputs, numbered outwards from the first of the starts. The last is at a far end."""
    supports, readers = claims.supports, claims.readers
    place: dict[int, int] = {}
    for start in starts:
        front = set() if start in place else {start}
        while front:
            place.update(zip(sorted(front), range(len(place), len(place) + len(front)), strict=True))
            met = set[int]().union(*map(readers.__getitem__, front))
            front = {leaf for claim in met for leaf in supports[claim] if leaf not in place}
    return place
