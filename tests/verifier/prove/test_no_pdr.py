"""A correct table never depends on PDR for want of a lemma."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import routeproof
from tests.principled import OF_THE_LAYOUT, OF_THE_TABLE, principled_station, station_using
from tests.stations import edited, model
from tests.test_models import PROVED
from tests.verifier.prove.test_mending import checked
from verifier.design.derive import derive
from verifier.design.derive.proved import derive_and_prove
from verifier.model.encode import encode
from verifier.model.faults import with_faults
from verifier.options import Options
from verifier.prove import Proved, decide
from verifier.prove.lemmas import candidates

FAULTS = ["section", "point", "lamp", "power"]
PRINCIPLES = sorted({*OF_THE_LAYOUT, *OF_THE_TABLE, "platforms"})


def by_induction(station):
    """Lemmas that fail are dropped, and the rest must do with no help."""
    encoding = encode(station)
    return isinstance(decide(encoding.system, candidates(encoding), Options(engine="kind", depth=1)), Proved)


def needs_pdr(station):
    """In a check as a user makes it, of a station that is not found unsafe."""
    result, stages = checked(station)
    return "strengthening" in stages and result.verdict != "violated"


@pytest.mark.parametrize("path", PROVED, ids=lambda path: path.stem)
def test_every_lemma_holds_of_a_correct_model(path):
    station = routeproof.load(path)
    if station.logic or not station.routes:
        pytest.skip("it has no table")
    assert failing_lemmas(station) == []


def failing_lemmas(station):
    encoding = encode(station)
    guesses = list(candidates(encoding))
    outcome = decide(encoding.system, guesses, Options(engine="kind", depth=1))
    kept = set(map(frozenset, (*outcome.invariant, *((goal.holds,) for goal in encoding.system.goals))))
    return [guess[:2] for guess in guesses if frozenset(guess.clause) - {0} not in kept]


@pytest.mark.parametrize("name", ["junction", "coupled-points", "overlap-warning", "flank-both-ways"])
def test_induction_is_enough_under_faults_too(name):
    assert by_induction(with_faults(routeproof.load(model(name)), ["all"]))


TURNS_IN_A_VIA_ROUTE = """track buffer -- T0 -- A> -- T1 -- B> -- P.a
track P.b -- <C -- T3 -- buffer
derailer P in T2
require overlap 2 sections
faults section
route A-End from A to buffer via B { lock T1, T2, T3; points P reverse }"""
OVERRUNS_SIDE_BY_SIDE = """track open -- T0 -- A> -- T1 -- B> -- P.normal
track buffer -- P.reverse
track P.toe -- T3 -- buffer
track open -- U0 -- C> -- U1 -- D> -- U2 -- U3 -- buffer
point P in T2
section U2 fouls P
require overlap 1 section
route A-B from A to B { lock T1; overlap { lock T2, U2; points P normal } }
route C-D from C to D { lock U1; overlap { lock U2, T2 } }"""
CALL_ON_FROM_ITS_PLATFORM = """track open -- T0 -- A> -- <B -- T1 -- T2 -- buffer
platform 1 over T1, T2
route Main from A to buffer { lock T1, T2; free after 60 s }
route CallOn from A to buffer { call-on; lock T1, T2; free after 60 s }"""


@pytest.mark.parametrize("faults", [[], ["point", "lamp"]], ids=["", "faults"])
@pytest.mark.parametrize("text", [TURNS_IN_A_VIA_ROUTE, OVERRUNS_SIDE_BY_SIDE], ids=["via", "side by side"])
def test_induction_is_enough_where_trains_overrun(text, faults):
    assert by_induction(with_faults(routeproof.loads(text), faults))


def test_every_lemma_holds_of_a_call_on_route_that_starts_on_its_platform():
    assert failing_lemmas(routeproof.loads(CALL_ON_FROM_ITS_PLATFORM)) == []


@pytest.mark.parametrize("fault", FAULTS)
@settings(max_examples=settings().max_examples // 4)
@given(seed=st.integers(0, 2**32))
def test_a_derived_table_with_overlaps_and_flanks_survives_a_fault_without_pdr(fault, seed):
    rng = random.Random(seed)
    more = rng.sample(["swing", "warning", "trailing", "platforms", "cancelling", "via"], 1)
    station = station_using(seed, ["overlap", "flank", *more], 2, faults=[fault])
    assert not needs_pdr(station)


@given(st.integers(0, 2**32))
def test_any_mixture_of_principles_and_faults_is_proved_without_pdr_or_is_unsafe(seed):
    rng = random.Random(seed)
    principles = [name for name in PRINCIPLES if rng.random() < (0.7 if name in ("overlap", "flank") else 0.25)]
    station = with_faults(principled_station(rng, principles, rng.randint(1, 3)), rng.sample(FAULTS, rng.randint(0, 2)))
    assert not needs_pdr(station)


@given(st.integers(0, 2**32))
def test_what_derive_hands_over_is_proved_without_pdr_under_any_faults(seed):
    rng = random.Random(seed)
    principles = [name for name in (*OF_THE_LAYOUT, "platforms") if rng.random() < 0.4]
    layout = principled_station(rng, ["overlap", *principles], 2, rng.sample(FAULTS, rng.randint(1, 4)))
    assert not needs_pdr(derive_and_prove(layout, Options(), swing="swing" in principles)[0].station)


OVERLAP_CHECKS_A_CROSSOVER = """track open -- T0 -- A> -- T1 -- T2 -- B> -- P.toe
track P.normal -- Q.normal
track Q.toe -- T5 -- buffer
track P.reverse -- X.a1
track X.b1 -- T6 -- buffer
track Q.reverse -- X.a2
track X.b2 -- buffer
point P in T3
point Q in T4
crossing X in TX
require overlap 2 sections
require flank"""


def test_induction_is_enough_where_an_overlap_only_checks_the_track_that_it_would_flank():
    station = derive(routeproof.loads(OVERLAP_CHECKS_A_CROSSOVER)).station
    assert ("T4",) in [overlap.clear for overlap in station.routes["A-B"].overlaps]
    assert by_induction(station)


def test_a_derived_row_waits_for_a_route_that_would_meet_its_condition():
    """If the points are not detected it does not hold them, and they could be moved behind the other train."""
    inwards = ("B> -- P3.toe", "<B -- P3.toe", "-- TY --", "-- <Y -- TY --", "exit East, Yard", "exit East, North")
    station = derive(routeproof.loads(edited("conditional-fouling", *inwards).split("route ")[0])).station
    assert station.routes["A-East"].conditions_on("conflicts", "Y-B")
    assert by_induction(with_faults(station, ["point"]))


def test_induction_is_enough_for_a_flank_point_beyond_one_that_is_wanted_both_ways():
    station = derive(replace(routeproof.load(model("basaksehir")), flank=True, properties={})).station
    route = replace(station.routes["IS-S18-IS-S10"], conflicts=())
    assert ("08", "reverse") in route.flank_points
    assert by_induction(replace(station, routes={route.name: route}))
