"""An outline that is carried over an edit may save time, and may never change a verdict."""

import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import routeproof
from bench.workloads import throat
from tests.stations import correct_station
from verifier.check.run import check
from verifier.design.mutations import mutations
from verifier.options import Options
from verifier.prove import Proved, Refuted, decide
from verifier.prove.induction import ledger
from verifier.prove.induction.outlined.follower import Plan, Planner
from verifier.prove.lemmas import order
from verifier.prove.outline import planner
from verifier.system.graph import FALSE, Goal, System
from verifier.system.outline import Outline, Step

ROW = "from HW1 to E1 {"
TEXT = throat(3)


@pytest.fixture(autouse=True, scope="module")
def _every_outline_is_kept():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(order, "DENSE", 0)
        patch.setattr(ledger, "WORTH_KEEPING", 0)
        yield


def with_line(line):
    return TEXT.replace(ROW, f"{ROW}\n  {line}")


def after_the_first(text, cache, engine="auto"):
    assert check(routeproof.loads(TEXT), Options(cache=cache), thorough=False).verdict == "proved"
    return check(routeproof.loads(text), Options(cache=cache, engine=engine), thorough=False)


@pytest.mark.parametrize(
    "line", ["approach LW1", "clear T2", "conflicts HE3-W3", "flank PW2a normal", "flank signal HW2"]
)
def test_an_edit_of_one_cell_needs_no_new_plan(line, tmp_path):
    result = after_the_first(with_line(line), tmp_path)
    assert (result.verdict, "steps" in result.statistics) == ("proved", False)
    assert 0 < result.statistics["solved"] < result.statistics["cached"]


def test_another_route_gets_a_new_plan_whose_steps_are_mostly_answered(tmp_path):
    result = after_the_first(TEXT + "route Again from HW1 to E1 {" + TEXT.split(ROW)[1].split("}")[0] + "}", tmp_path)
    assert (result.verdict, result.statistics["steps"] > 0, result.statistics["cached"] > 0) == ("proved", True, True)


def test_an_unsafe_edit_is_not_carried_over(tmp_path):
    assert after_the_first(with_line("approach none"), tmp_path, engine="pdr").verdict == "violated"


@pytest.mark.parametrize("seed", range(4))
def test_landmarks_that_are_missing_or_mixed_up_prove_nothing(seed, tmp_path, monkeypatch):
    landmarks, rng = planner.landmarks, random.Random(seed)

    def mixed_up(system, table):
        found = landmarks(system, table)
        for name in rng.sample(sorted(found), seed):
            found[name] = rng.choice((0, 1, *rng.sample(sorted(found.values()), 2)))
        return found if seed else {}

    monkeypatch.setattr(planner, "landmarks", mixed_up)
    assert after_the_first(with_line("approach none"), tmp_path, engine="pdr").verdict == "violated"


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 2**32))
def test_a_mistake_gets_the_same_verdict_as_with_no_cache(seed):
    rng = random.Random(seed)
    station = correct_station(seed, 1 + seed % 3, overlap=rng.random() < 0.5, flank=rng.random() < 0.5)
    every = list(mutations(station))
    with tempfile.TemporaryDirectory() as folder:
        options = Options(cache=Path(folder), engine="pdr")  # No search goes before the proof.
        check(station, options, thorough=False)
        for mistaken in (mistake.applied(station) for mistake in rng.sample(every, min(3, len(every)))):
            assert check(mistaken, options, thorough=False).verdict == check(mistaken, thorough=False).verdict


def test_two_claims_that_an_edit_makes_one_do_not_prove_each_other(tmp_path):
    """The outline leaves the goal to the ordinary proof, and shows from it a lemma that has one more bit."""

    def outcome(*, edited):
        system = System()
        pressed, bad, guard = system.input("pressed"), system.latch("bad"), system.latch("guard")
        spare = FALSE if edited else system.latch("spare")
        system.update(bad, pressed if edited else system.both(pressed, guard))
        system.goals.append(Goal("safe", "", bad ^ 1))
        clauses, free = [(bad ^ 1,), (bad ^ 1, spare)], {system.next[bad >> 1] >> 1}

        def plan(claims, lemmas):
            claims.add([*clauses, (guard ^ 1,)])
            facts = [tuple(map(system.prime, clause)) for clause in clauses]
            kept = {claims.number(clause): fact for fact, clause in reversed(list(enumerate(clauses)))}
            return Plan(
                Outline(facts, [Step([], [0], free), Step([0], [1], free)]), [range(2)], {}, kept, (), lambda _: ()
            )

        marked = Planner(plan, lambda: {"next": system.next[bad >> 1]})
        return type(decide(system, [], Options(cache=tmp_path, engine="pdr"), name="s", planner=marked))

    assert (outcome(edited=False), outcome(edited=True)) == (Proved, Refuted)


def test_its_certificate_rechecks_by_its_outline(run, monkeypatch):
    Path("s.ilk").write_text(TEXT)
    assert run("check", "s.ilk").status == 0
    Path("s.ilk").write_text(with_line("flank PW2a normal"))
    monkeypatch.setattr(planner, "Summaries", None)
    assert run("evidence", "s.ilk", "--out", "e").status == 0
    outcome = run("recheck", "e/certificate.json", "s.ilk")
    assert (outcome.status, '"outline"' in Path("e/certificate.json").read_text()) == (0, True)
