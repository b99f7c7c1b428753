from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import routeproof
from bench.workloads import line
from dsl.station.track import Track
from routeproof.draw.layout import lay_out
from routeproof.draw.plan import Plan
from tests.stations import edited, model, wild_station
from verifier.design.derive.proved import derive_and_prove
from verifier.options import Options


@pytest.mark.parametrize(
    "name",
    [
        "overlap",
        "flank",
        "derailer",
        "fouling",
        "single-line",
        "level-crossing",
        "coupled-points",
        "country-station",
        "overlap-alternatives",
    ],
)
def test_derive_finds_as_many_routes_as_the_model_has_and_proves_them(name, run):
    assert run("derive", model(name), "-o", "d.ilk").status == 0
    result = routeproof.check("d.ilk")
    assert (result.verdict, len(result.station.routes)) == ("proved", len(routeproof.load(model(name)).routes))
    assert [finding for finding in result.findings if finding.route] == []
    assert "T3" in Path("d.ilk").read_text()


def test_derive_says_where_no_route_is_safe(run):
    Path("s.ilk").write_text("track open -- T0 -- A> -- P.toe\ntrack P.normal -- T1 -- P.reverse\npoint P in TP")
    assert run("derive", "s.ilk", "-o", "d.ilk", "--format", "json").json["omitted"] == [
        "A-T0: it would cross its own path"
    ]


def test_derive_says_which_of_its_routes_cannot_be_worked(run):
    """G1-S1 needs T1 clear, for a train that could be left there; but that is where its own train waits."""
    layout = """track buffer -- P1.b2
track P1.a1 -- <G2 -- S2 -- open
track P1.a2 -- G1> -- P2.toe
track P1.b1 -- G3> -- <G4 -- S4 -- S5 -- buffer
track P2.normal -- S1 -- buffer
track P2.reverse -- S3 -- buffer
point P2 in T2 secured normal
crossing P1 in T1
require flank"""
    Path("s.ilk").write_text(layout)
    notes = run("derive", "s.ilk", "-o", "d.ilk", "--format", "json").json["notes"]
    assert (note := "route G1-S1 can never be set: section T1 is occupied [never-sets]") in notes
    assert note in Path("d.ilk").read_text()


@given(st.integers(0, 2**32))
def test_what_derive_gives_for_any_layout_is_safe(seed):
    station = wild_station(seed)
    signals = {name: signal for name, signal in station.signals.items() if not signal.repeats}
    layout = replace(station, faults=frozenset(), injected=frozenset(), signals=signals, level_crossings={}, lines={})
    assert derive_and_prove(layout, Options())[0].verdict == "proved"


def test_diff_ignores_order_and_formatting(run):
    Path("new.ilk").write_text(
        edited(
            "isparta",
            "B-A, A-C, C-A",
            "C-A,A-C,B-A",
            "track buffer -- TA -- A> -- P1.toe",
            "track P1.toe -- <A -- TA -- buffer",
        )
    )
    document = run("diff", model("isparta"), "new.ilk", "--format", "json").json
    assert (document["changed_routes"], document["layout_changes"], len(document["untouched"])) == ([], [], 4)


def test_diff_says_what_an_edit_does(run):
    outcome = run("diff", model("passing-loop"), model("passing-loop-faulty"), "--format", "json", "-o", "c.html")
    document = outcome.json
    assert (outcome.status, document["verdict_before"], document["verdict"]) == (1, "proved", "violated")
    assert (document["changed_routes"], document["now_together"]) == (["A-E"], [["A-E", "B-C"]])
    assert list(document["retest"]) == ["A-E", "B-C"]
    assert all(item["trace"]["steps"] for item in document["new_violations"])
    assert "may now be set together" in Path("c.html").read_text()


def test_diff_sees_an_earlier_release(run):
    Path("old.ilk").write_text(edited("lesson-4", "  release   P1 after T0\n", ""))
    earlier = run("diff", "old.ilk", model("lesson-4"), "--format", "json").json["freed_earlier"]
    assert earlier == ["route A-Main frees point P1 after T0, not with the route"]


def test_adding_a_station_leaves_the_far_end_of_the_line_untouched(run):
    Path("old.ilk").write_text(line(3))
    Path("new.ilk").write_text(line(4))
    document = run("diff", "old.ilk", "new.ilk", "--format", "json").json
    assert (document["verdict"], len(document["retest"]), len(document["untouched"])) == ("proved", 18, 30)


@given(st.integers(0, 2**32))
def test_any_layout_can_be_drawn_with_every_name_on_it(seed):
    station = wild_station(seed)
    words = " ".join(ElementTree.fromstring(Plan(Track(station)).svg()).itertext()).split()
    assert {*station.signals, *station.points, *station.sections} <= set(words)


@pytest.mark.parametrize("name", ["passing-loop", "junction", "double-slip", "basaksehir"])
def test_no_labels_overlap(name, run, page):
    run("draw", model(name), "-o", "p.svg")
    page.goto(Path("p.svg").resolve().as_uri())
    boxes = page.evaluate(
        "[...document.querySelectorAll('text')].map(t => t.getBBox()).filter(b "
        "=> b.width).map(b => [b.x, b.y, b.x + b.width, b.y + b.height])"
    )
    assert boxes
    assert [
        (a, b) for a, b in combinations(boxes, 2) if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
    ] == []


@given(seed=st.integers(0, 2**32))
def test_no_track_is_drawn_over_another(seed):
    level = sorted(
        (y1, min(x1, x2), max(x1, x2))
        for spots in lay_out(Track(wild_station(seed))).legs.values()
        for (x1, y1), (x2, y2) in pairwise(spots)
        if y1 == y2 and x1 != x2
    )
    assert [one for one, other in pairwise(level) if one[0] == other[0] and other[1] < one[2] - 1] == []


def test_a_flyover_has_a_gap():
    counts = [len(lay_out(Track(routeproof.load(model(name)))).flyovers) for name in ("diamond", "basaksehir")]
    assert counts[0] == 0 < counts[1]
