"""Each family states one railway fact. They come in an order in which each makes the next easier to prove."""

from collections.abc import Iterator

from verifier.model.encode import Encoding
from verifier.model.encode.table import Table
from verifier.prove.lemmas import programs, trains
from verifier.prove.lemmas.order import along_the_track, is_dense
from verifier.prove.lemmas.table import conditions, flanks, locks, movements, platforms, reach
from verifier.prove.lemmas.table.overlaps import beside, duties, held, warnings
from verifier.prove.lemmas.table.owners import Owners
from verifier.prove.lemmas.table.via import signals as via_signals
from verifier.prove.lemmas.table.via import trains as via_trains
from verifier.system.graph import TRUE, Lemma

OF_THE_WORLD = (trains.trains_are_whole, trains.detection_is_safe, trains.overruns)
OF_THE_TABLE = (
    locks.route_states,
    locks.freed_in_order,
    locks.no_vehicle_in_a_route,
    conditions.conditions_stay_true,
    locks.held_points,
    locks.points_ahead,
    locks.one_holder,
    locks.conflicts_exclude,
    locks.flank_signals_exclude,
    locks.exclusions,
    conditions.conditional_conflicts,
    locks.signals_have_routes,
    held.overlap_states,
    held.overlaps_exclude,
    movements.committed_trains,
    movements.heads_have_routes,
    via_signals.via_signals_stay_clear,
    via_trains.waiting_routes,
    via_trains.nothing_ahead_of_its_train,
    via_trains.no_other_train,
    via_trains.trains_between_signals,
    movements.first_lock_occupied,
    reach.unreached_track,
    movements.arrivals,
    flanks.flank_points_at_rest,
    duties.duties_have_overlaps,
    beside.clear_beside_overlaps,
    beside.overruns_foul_nothing,
    beside.overruns_keep_off_flanks,
    platforms.on_sight_has_an_on_sight_route,
    platforms.platforms_in_overlaps,
    warnings.full_speed_has_a_full_route,
    warnings.full_speed_has_a_full_overlap,
    flanks.flanks_rest_on_held_points,
    flanks.fouling_rests_on_held_points,
)
OF_CLAIMS = (trains.ways_are_unbroken, trains.claims_are_clear, trains.directions)


def candidates(encoding: Encoding) -> Iterator[Lemma]:
    by_place = isinstance(encoding.control, Table) and not is_dense(encoding.control)
    yield from along_the_track(encoding.world.layout, _guessed(encoding)) if by_place else _guessed(encoding)


def _guessed(encoding: Encoding) -> Iterator[Lemma]:
    trains.leave_hints(encoding)
    families = [(family.__name__, family(encoding)) for family in OF_THE_WORLD]
    if isinstance(encoding.control, Table):
        owners = Owners(encoding.control, encoding.detection)
        families += [(family.__name__, family(owners)) for family in OF_THE_TABLE]
    else:
        families.append(("mined", programs.mined(encoding)))
    families += [(family.__name__, family(encoding)) for family in OF_CLAIMS]
    for name, guesses in families:
        for subject, guess in guesses:
            if TRUE not in (clause := tuple([formula.literal for formula in guess])):
                yield Lemma(name, subject, clause)
