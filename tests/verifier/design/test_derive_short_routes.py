"""A route that a flicker could free with no train in it is replaced, or else left out with the reason."""

from dataclasses import replace

import pytest

import routeproof
from verifier.design.derive import derive
from verifier.design.derive.proved import derive_and_prove
from verifier.design.derive.short import Joins
from verifier.model.faults import with_faults
from verifier.options import Options

# A-B and A-C lock only the section of the points.
SIGNALS_BEYOND = """
track open West -- TW -- A> -- P.toe
track P.normal -- B> -- TM -- open Main
track P.reverse -- C> -- TL -- open Branch
point P in TP
exit Main, Branch
"""
SIGNAL_IN_REAR = """
track open West -- TW -- Z> -- TZ -- TA -- A> -- P.toe
track P.normal -- open Main
track P.reverse -- TL -- open Branch
point P in TP
exit Main, Branch
"""
NO_OTHER_SIGNAL = SIGNAL_IN_REAR.replace("Z> -- TZ -- TA -- ", "")
# A-B locks only TB, and the overlap of D-C comes into that from the other end.
FACING_AN_OVERLAP = """
track open -- TW -- Z> -- TZ -- TA -- A> -- TB -- B> -- <C -- TC -- TD -- <D -- TE -- buffer
require overlap 1 section
"""
# Once A-B is freed, nothing keeps the train of C-D off the track that fouls it.
FOULED = """
track buffer -- TA -- A> -- X.a1
track X.b1 -- B> -- TB -- buffer
track buffer -- X.a2
track X.b2 -- buffer
track buffer -- TC -- C> -- TD -- TE -- buffer
crossing X in TX
section TD fouls X
"""
# A-B locks only TB, and the overlap of Z-A reaches beyond that to the points.
POINTS_IN_THE_OVERLAP_BEFORE = """
track open -- TW -- Z> -- TZ -- TA -- A> -- TB -- B> -- P.toe
track P.normal -- TM -- buffer
track P.reverse -- TL -- buffer
point P in TP
require overlap 2 sections
"""
# A train that overruns B can turn in TC, and be signalled back by C.
TURNS_BEYOND_THE_POINTS = """
track buffer -- TZ -- TA -- A> -- D.a
track D.b -- B> -- P.normal
track buffer -- TL -- P.reverse
track P.toe -- <C -- TC -- TD -- TE -- buffer
derailer D in TB
point P in TP
require overlap 2 sections
"""
# A train that overruns B gets past C to the points.
TWO_SHORT_ROUTES = """
track buffer -- TZ -- TA -- A> -- D.a
track D.b -- B> -- TC -- C> -- P.toe
track P.normal -- TM -- buffer
track P.reverse -- TL -- buffer
derailer D in TB
point P in TP
require overlap 2 sections
"""
PLATFORM_BETWEEN_SIGNALS = """
track open West -- TA -- A> -- <B -- TP1 -- TP2 -- C> -- <D -- TD -- open East
platform 1 over TP1, TP2
route Any from A to C { call-on }
"""


def with_all_faults(text):
    return with_faults(routeproof.loads(text), ["all"])


@pytest.mark.parametrize(
    ("text", "routes", "remedy"),
    [
        (SIGNALS_BEYOND, {"A-Main", "A-Branch", "B-Main", "C-Branch"}, "tried in its place: A-Main"),
        (SIGNAL_IN_REAR, {"Z-A", "Z-Main", "A-Branch"}, "tried in its place: Z-Main"),
        (NO_OTHER_SIGNAL, {"A-Branch"}, "no table can prevent that without another section"),
        (FOULED, {"A-TB", "B-TB", "C-TE"}, "tried in its place: A-TB"),
    ],
    ids=["onward", "from the rear", "neither", "found by the proof"],
)
def test_a_short_route_gives_way_to_a_longer_one(text, routes, remedy):
    unaware = derive(routeproof.loads(text)).station
    assert [routeproof.check(unaware, faults=faults).verdict for faults in ([], ["section"])] == ["proved", "violated"]
    result, omitted = derive_and_prove(with_all_faults(text), Options())
    assert (result.verdict, set(result.station.routes)) == ("proved", routes)
    assert omitted[0].endswith(
        f"shows occupied for a moment, it is freed in the face of a train that cannot stop; {remedy}"
    )


def test_a_short_route_gives_way_if_the_flicker_would_free_the_points_of_the_overlap_before_it():
    layout = with_all_faults(POINTS_IN_THE_OVERLAP_BEFORE)
    unaware = derive(replace(layout, faults=frozenset())).station
    assert routeproof.check(unaware, faults=["section"]).verdict == "violated"
    derived = derive(layout).station
    assert "A-B" in unaware.routes.keys() - derived.routes.keys()
    assert routeproof.check(derived).verdict == "proved"


@pytest.mark.parametrize(
    ("text", "route", "rule"),
    [(TURNS_BEYOND_THE_POINTS, "A-TE", "_can_be_left_backwards"), (TWO_SHORT_ROUTES, "A-C", "_can_be_overshot")],
    ids=["turns", "overshoots"],
)
def test_no_route_is_run_on_past_a_signal_that_it_would_be_unsafe_to_overrun(text, route, rule, monkeypatch):
    layout = with_all_faults(text)
    derived = derive(layout).station
    assert (route in derived.routes, routeproof.check(derived).verdict) == (False, "proved")
    monkeypatch.setattr(Joins, rule, lambda joins, then: False)
    unaware = derive(layout).station
    assert (route in unaware.routes, routeproof.check(unaware).verdict) == (True, "violated")


def test_an_overlap_that_faces_a_short_route_locks_the_berth_of_its_train():
    derived = derive(with_all_faults(FACING_AN_OVERLAP)).station
    [overlap] = (route := derived.routes["D-C"]).overlaps
    assert (overlap.lock, routeproof.check(derived).verdict) == (("TB", "TA"), "proved")
    bare = replace(route, overlaps=(replace(overlap, lock=("TB",)),))
    assert routeproof.check(replace(derived, routes={**derived.routes, "D-C": bare})).verdict == "violated"


def test_no_call_on_starts_on_a_platform_that_is_also_reached_from_the_far_end():
    station, omitted = derive(routeproof.loads(PLATFORM_BETWEEN_SIGNALS))
    assert set(station.routes) == {"A-C", "B-West", "C-East", "D-B"}
    assert [reason.split(" can free it")[0] for reason in omitted] == [
        "A-C/C: the train that is on its platform",
        "D-B/C: the train that is on its platform",
    ]
    calling_on = replace(station.routes["A-C"], name="A-C/C", kind="call-on")
    assert routeproof.check(replace(station, routes={**station.routes, "A-C/C": calling_on})).verdict == "violated"


def test_derive_warns_of_a_flicker_and_avoids_it_when_asked(run, tmp_path):
    (tmp_path / "s.ilk").write_text(SIGNALS_BEYOND)
    assert "A-B (and likewise 1 more) is unsafe under faults" in run("derive", "s.ilk", "-o", "plain.ilk").out
    assert run("check", "plain.ilk", "--faults").status == 1
    assert "unsafe under faults" not in run("derive", "s.ilk", "-o", "safe.ilk", "--faults").out
    assert run("check", "safe.ilk", "--faults").status == 0
