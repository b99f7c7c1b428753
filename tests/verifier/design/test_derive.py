"""A derived table forbids no ordinary move, and the rules have nothing against it."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import routeproof
from dsl.station.model import Reach
from dsl.station.paths import route_path
from dsl.station.track import Track
from tests.stations import correct_station, model, random_layout
from verifier.design.derive import derive
from verifier.explain.exercise import Driver
from verifier.explain.requirements import Needs
from verifier.explain.rules import findings
from verifier.model.sim import Simulator

LOOP_AND_CROSSOVER = """
track open DnW -- DA -- S1> -- 101.toe
track 101.normal -- DM -- S3> -- 102A.normal
track 101.reverse -- DL -- S5> -- 102B.toe
track 102B.normal -- <S7 -- SDG -- buffer Sdg
track 102B.reverse -- 102A.reverse
track 102A.toe -- DB -- 104A.toe
track 104A.normal -- DC -- S9> -- DD -- open DnE
track open UpW -- UD -- <S6 -- UC -- 104B.normal
track 104B.toe -- UM -- <S2 -- UA -- open UpE
track 104A.reverse -- 104B.reverse
point 101 in 101T; point 102A in 102AT; point 102B in 102BT; point 104A in 104AT; point 104B in 104BT
couple 104A, 104B
couple 102A, 102B
exit DnE, UpW
require overlap 1 section
require flank
possible "down main": S1 proceed and S3 proceed and S9 proceed and 101 normal and 104A normal
possible "down loop": S1 proceed and S5 proceed and S9 proceed
possible "both mains": S1 proceed and S3 proceed and S9 proceed and S2 proceed and S6 proceed
"""
# An overrun of E runs into the flank of B-East, which has no point or signal of its own to protect it.
OVERRUN_IN_FLANK = """
track open West -- TW -- A> -- TA -- E> -- TO -- P1.reverse
track open Main -- TM -- B> -- P1.normal
track P1.toe -- TE -- open East
point P1 in T1
exit East
require overlap 1 section
require flank
"""
# The train of A-E stands on the diamond, and C-D leads up to its side.
STANDS_ON_A_DIAMOND = """
track open West -- TW -- A> -- X.a1
track X.b1 -- E> -- TE -- buffer
track open North -- TN -- C> -- TC -- D> -- X.a2
track buffer -- TS -- X.b2
crossing X in TX
section TC fouls X
"""
OVERLAP_ON_A_PLATFORM = """
track open West -- TW -- A> -- TA -- E> -- <W -- TP1 -- TP2 -- buffer
platform 1 over TP1, TP2
require overlap 1 section
"""
# A train to the far end leaves the lock of P behind, and only later comes to be foul of the siding.
BACK_BESIDE_THE_POINT = """
track open West -- T0 -- A> -- P.toe
track P.normal -- T1 -- T2 -- T3 -- T4 -- buffer Far
track P.reverse -- T5 -- T6 -- buffer Siding
point P in TP
section T3 fouls P reverse
"""
ONE_SECTION = Reach(Fraction(1), "section")


def derived(text):
    return derive(routeproof.loads(text)).station


@pytest.mark.parametrize("text", [LOOP_AND_CROSSOVER, OVERRUN_IN_FLANK, STANDS_ON_A_DIAMOND, OVERLAP_ON_A_PLATFORM])
def test_it_is_proved_as_it_stands(text):
    result = routeproof.check(derived(text))
    assert (result.verdict, [f.message for f in result.findings if f.severity != "note"]) == ("proved", [])


def test_an_overlap_keeps_an_endangered_route_off_by_its_points():
    station = derived(OVERRUN_IN_FLANK)
    [overlap] = station.routes["A-E"].overlaps
    assert (overlap.lock, overlap.points) == (("TO",), (("P1", "reverse"),))
    bare = replace(station.routes["A-E"], overlaps=(replace(overlap, points=()),))
    result = routeproof.check(replace(station, routes={**station.routes, "A-E": bare}))
    assert (result.verdict, [f.fix for f in result.findings]) == ("violated", ["add P1 reverse to its overlap"])


def test_a_route_that_comes_back_beside_another_is_a_conflict_though_they_share_a_lock():
    station = derived(BACK_BESIDE_THE_POINT)
    assert (station.routes["A-Siding"].conflicts, routeproof.check(station).verdict) == (("A-Far",), "proved")
    bare = {name: replace(route, conflicts=()) for name, route in station.routes.items()}
    result = routeproof.check(replace(station, routes=bare))
    assert (result.verdict, [(f.code, f.severity) for f in result.findings]) == (
        "violated",
        [("missing-conflict", "error")],
    )


def test_an_overlap_on_part_of_a_platform_locks_the_rest():
    assert [(o.lock, o.clear) for o in derived(OVERLAP_ON_A_PLATFORM).routes["A-E"].overlaps] == [(("TP1", "TP2"), ())]


def main_lines(station):
    """The routes from each open end to another with all points normal, unless that line runs through its own flank."""
    track = Track(station)
    by_path = {route_path(track, route).ways: route for route in station.routes.values()}
    for signal in track.stretches:
        joint, legs = station.signals[signal].joint, []
        while straight := [way for way in track.ways(joint) if all(lie == "normal" for _, lie in way.settings)]:
            if any(straight[0].section == way.section for leg in legs for way in leg):
                break
            legs += [()] * (joint in track.signal_at)
            legs[-1] += (straight[0],)
            joint = straight[0].exit
        ways = [way for leg in legs for way in leg]
        own = {way.section for way in ways} | {track.signal_at[leg[0].entry] for leg in legs}
        in_own_flank = any(guard.name in own for guard in Needs(track).guards(ways))
        if joint.beyond.kind == "open" and len(legs) > 1 and not in_own_flank and all(leg in by_path for leg in legs):
            yield [by_path[leg] for leg in legs]


def signalled_through(station, routes):
    """From the far end first, as a signaller would."""
    simulator = Simulator(station, Track(station))
    driver = Driver(simulator, simulator.at_start([]))
    return all(driver.sets(route) and driver.clears(route) for route in reversed(routes)) and all(
        route.entry in driver.state.proceed for route in routes
    )


@given(st.integers(0, 2**32))
def test_a_train_can_be_signalled_straight_through_each_main_line(seed):
    rng, lines = random.Random(seed), []
    while not lines:
        layout = random_layout(rng, rng.randint(2, 5), kinds=("point",) * 6 + ("slip", "crossing"))
        station = derive(replace(layout, overlap=ONE_SECTION, flank=True)).station
        lines = list(main_lines(station))
    assert [[route.name for route in line] for line in lines if not signalled_through(station, line)] == []


@given(st.integers(0, 2**32))
def test_its_overlaps_and_flanks_have_no_finding_once_they_are_not_required(seed):
    station = correct_station(seed, 2 + seed % 3, overlap=True, flank=seed % 2 == 0)
    for unasked in (replace(station, overlap=None), replace(station, overlap=None, flank=False)):
        assert [f.message for f in findings(Track(unasked)) if f.route] == []


@pytest.mark.parametrize(
    ("name", "has"),
    [
        ("conditional-fouling", lambda routes: routes["A-East"].conditions),
        ("conditional-flank", lambda routes: {c.name for c in routes["A-East"].conditions} >= {"T3", "S"}),
        ("overlap-trap", lambda routes: routes["A-E"].overlaps[0].points == (("K", "normal"),)),
        ("overlap-trailing", lambda routes: routes["A-E"].overlaps[0].points == ()),
        ("overlap-warning", lambda routes: routes["A-E/W"].warning and routes["A-E/W"].overlaps[0].lock == ("TO1",)),
        ("overlap-swinging", lambda routes: routes["A-E"].swing == ("TW", "TA")),
        ("platform", lambda routes: routes["A-E"].standing and routes["A-E/C"].kind == "call-on"),
        ("secured-points", lambda routes: not any(row.points or row.flank_points for row in routes.values())),
    ],
)
def test_it_uses_each_principle_that_the_layout_has(name, has):
    station = derive(routeproof.load(model(name))).station
    assert has(station.routes)
    assert routeproof.check(station).verdict == "proved"
