"""The outline of a dense station's proof. It may make a proof quicker, and must never change a verdict."""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import routeproof
from bench.workloads import line, mesh, throat
from dsl.station.track import Track
from tests.stations import correct_station, edited, wild_station
from verifier.check.run import check
from verifier.design.derive import derive
from verifier.design.mutations import mutations
from verifier.model.encode.table.row import Row
from verifier.model.encode.world.layout import Layout
from verifier.options import Options
from verifier.prove import strategy
from verifier.prove.induction.ledger import Ledger
from verifier.prove.lemmas import order
from verifier.prove.lemmas.table.conditions import point_against
from verifier.prove.outline import planner
from verifier.prove.outline.routes.flanks import Flanks
from verifier.prove.outline.routes.summaries import Summaries
from verifier.system.formula import TRUE

ENDS_ON_POINTS = """track open -- T0 -- A> -- T1 -- P.normal
track open -- T2 -- B> -- T3 -- P.reverse
track P.toe -- C> -- T4 -- T5 -- buffer
point P in TP"""
seeds = st.integers(0, 2**32)


@pytest.fixture(autouse=True, scope="module")
def _every_station_is_dense():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(order, "DENSE", 0)
        yield


def ordinary_verdict(station):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(order, "DENSE", 10**6)
        return check(station, thorough=False).verdict


def test_a_throat_is_proved_by_the_outline_alone():
    result = check(routeproof.loads(throat(3)))
    assert (result.verdict, result.statistics.get("slices", 0)) == ("proved", 0)
    assert len(result.proof.outline.steps) > len(result.station.routes)


def in_full(text):
    return derive(routeproof.loads(f"{text}\nrequire overlap 1 section\nrequire flank\n")).station


@pytest.mark.parametrize("text", [throat(3), mesh(3, 4), line(2), ENDS_ON_POINTS])
def test_so_are_overlaps_flanks_and_conflicts(text):
    result = check(in_full(text))
    assert (result.verdict, result.statistics.get("slices", 0)) == ("proved", 0)
    assert {"overlap-protected", "flank-protected"} <= {item.name for item in result.properties}


@pytest.mark.parametrize("name", ["overlap", "flank-both-ways", "conditional-flank"])
def test_so_are_conditions_and_points_wanted_both_ways(name):
    result = check(derive(routeproof.loads(edited(name))).station)
    assert (result.verdict, result.statistics.get("slices", 0)) == ("proved", 0)


def test_so_are_lamps_and_point_detection_that_fail():
    result = check(replace(in_full(throat(2)), faults=frozenset(("point", "lamp"))))
    assert (result.verdict, result.statistics.get("slices", 0)) == ("proved", 0)


def test_so_is_a_conflict_that_one_route_leaves_to_a_flank_point():
    station = in_full(mesh(3, 4))
    rows = {name: Row(Layout(Track(station)), route) for name, route in station.routes.items()}
    route, other = next((r, o) for r in rows.values() for o in r.route.conflicts if point_against(rows[o], r))
    one_sided = replace(route.route, conflicts=tuple(name for name in route.route.conflicts if name != other))
    result = check(replace(station, routes={**station.routes, route.name: one_sided}))
    assert (result.verdict, result.statistics.get("slices", 0)) == ("proved", 0)
    assert [f.message.split("; ")[-1] for f in result.findings] == ["only their points keep them apart"]


def test_a_watch_that_is_not_kept_is_dropped(monkeypatch):
    """Each watch is said to keep its own section clear as well."""
    watching = Flanks._watching

    def too_much(self, beside, guards):
        watch = watching(self, beside, guards)
        return watch._replace(sections=(*watch.sections, beside))

    monkeypatch.setattr(Flanks, "_watching", too_much)
    station = routeproof.loads(edited("conditional-flank"))
    result = check(station)
    monkeypatch.undo()
    assert (result.verdict, result.statistics["lemmas"] < check(station).statistics["lemmas"]) == ("proved", True)


def test_lemmas_in_reserve_are_called_up_before_more_is_guessed(monkeypatch):
    monkeypatch.setattr(planner, "IN_RESERVE", ("heads_have_routes",))
    monkeypatch.setattr(strategy, "_mended", None)
    station = routeproof.loads(edited("conditional-flank"))
    assert check(station).verdict == "proved"
    monkeypatch.setattr(Ledger, "call_up_the_reserve", lambda self, failing: False)
    with pytest.raises(TypeError):
        check(station)


@given(seeds)
def test_a_mistake_gets_the_same_verdict_as_without_an_outline(seed):
    rng = random.Random(seed)
    station = correct_station(seed, 1 + seed % 4, overlap=rng.random() < 0.5, flank=rng.random() < 0.5)
    every = list(mutations(station))
    for mistaken in (station, *(mistake.applied(station) for mistake in rng.sample(every, min(3, len(every))))):
        assert check(mistaken, thorough=False).verdict == ordinary_verdict(mistaken)


@given(seeds)
def test_so_does_any_mixture_of_principles(seed):
    station = wild_station(seed, newer=seed % 2 == 1)
    station = replace(station, faults=station.faults & {"point", "lamp"}, injected=frozenset())
    assert check(station, thorough=False).verdict == ordinary_verdict(station)


def test_a_false_fact_in_the_outline_proves_nothing(monkeypatch):
    """Each section is said to have a fact that is never true, from which everything would follow."""
    summed_up = Summaries.__init__

    def with_a_lie(self, routes):
        summed_up(self, routes)
        for summary in self.at.values():
            summary.whole([~TRUE], ())

    monkeypatch.setattr(Summaries, "__init__", with_a_lie)
    station = routeproof.loads(throat(2))
    wrong = next(mistake for mistake in mutations(station) if mistake.kind == "drop-point").applied(station)
    quiet = Options(engine="pdr")  # No search goes before the proof.
    assert (check(station, quiet).verdict, check(wrong, quiet).verdict) == ("proved", "violated")


def test_after_an_edit_most_steps_come_from_the_cache(tmp_path):
    options, text = Options(cache=tmp_path), throat(3)
    first = check(routeproof.loads(text), options).statistics
    edited = text.replace("from HW1 to E1 {", "from HW1 to E1 {\n  approach LW1")
    second = check(routeproof.loads(edited), options)
    assert first["cached"] == 0 < second.statistics["solved"] < second.statistics["cached"]
    assert second.verdict == "proved"
    unsafe = text.replace("from HW1 to E1 {", "from HW1 to E1 {\n  approach none")
    assert check(routeproof.loads(unsafe), options).verdict == "violated"


@pytest.fixture
def certificate(run):
    Path("s.ilk").write_text(routeproof.dumps(in_full(throat(2))))
    assert run("evidence", "s.ilk", "--out", "e").status == 0
    return json.loads(Path("e/certificate.json").read_text())


def rechecked(run, certificate, *options):
    Path("c.json").write_text(json.dumps(certificate))
    return run("recheck", "c.json", "s.ilk", *options)


@pytest.mark.parametrize("solver", ["z3", "cvc5"])
def test_its_certificate_rechecks(run, certificate, solver):
    pytest.importorskip(solver)
    assert certificate["outline"]["steps"]
    assert rechecked(run, certificate, "--solver", solver).status == 0


def test_it_rechecks_without_its_outline(run, certificate):
    del certificate["outline"]
    assert rechecked(run, certificate).status == 0


def _granted(steps):
    return [[[*given, *shown], [], free] for given, shown, free in steps]


def _from_each_other(steps):
    shown = [number for _, numbers, _ in steps for number in numbers]
    return [[[other for other in shown if other not in numbers], numbers, free] for _, numbers, free in steps]


@pytest.mark.parametrize("forged", [list, _granted, _from_each_other, lambda steps: steps[-1:], lambda steps: []])
def test_no_outline_makes_up_for_a_missing_invariant(run, certificate, forged):
    certificate["invariant"]["clauses"] = []
    certificate["outline"]["steps"] = forged(certificate["outline"]["steps"])
    assert rechecked(run, certificate).status == 1


def test_a_step_that_lacks_what_it_needs_is_rejected(run, certificate):
    certificate["outline"]["steps"][-1][0] = []
    outcome = rechecked(run, certificate)
    assert (outcome.status, "step" in outcome.out) == (1, True)


@pytest.mark.parametrize("step", [[[], [10**6], []], [[], []], [[-1], [0], []], [[], [0], [0]]])
def test_a_step_that_names_what_is_not_there_is_bad_input(run, certificate, step):
    certificate["outline"]["steps"].append(step)
    assert rechecked(run, certificate).status == 2
