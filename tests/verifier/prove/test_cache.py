"""What was proved before may save time, and may never change a verdict."""

import random
from collections import Counter

import pytest

import routeproof
from bench.workloads import line
from tests.stations import edited
from tests.verifier.prove.systems import is_inductive, random_system, shortest_failure
from verifier.options import Options
from verifier.prove import Proved, Undecided, decide
from verifier.prove.induction import ledger, slices
from verifier.prove.solvers import sat
from verifier.prove.solvers.meter import OUT_OF_TIME, LimitReached
from verifier.system.graph import FALSE, Goal, System

ROW = "TW1a, T1a\n"


def test_only_what_an_edit_touches_is_solved_again(tmp_path):
    first = routeproof.check(routeproof.loads(text := line(14)), cache=tmp_path)
    second = routeproof.check(routeproof.loads(text.replace(ROW, f"{ROW} clear T1b\n")), cache=tmp_path)
    assert (first.verdict, second.verdict) == ("proved", "proved")
    assert 0 < second.statistics["solved"] < second.statistics["cached"] / 10
    assert routeproof.check(routeproof.loads(text.replace(ROW, "TW1a\n")), cache=tmp_path, engine="pdr").verdict == (
        "violated"
    )


def test_slices_serve_a_station_of_another_name(tmp_path):
    routeproof.check(routeproof.loads(text := line(14)), cache=tmp_path)
    assert (
        routeproof.check(routeproof.loads(text.replace("Line of", "Copy of")), cache=tmp_path).statistics["solved"] == 0
    )


@pytest.mark.parametrize("damage", [lambda data: data[:32] + b"\1" * (len(data) - 32), lambda data: data[:-1]])
def test_a_damaged_cache_changes_no_verdict(damage, tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "WORTH_KEEPING", 0)
    stations = [routeproof.loads(edited(name)) for name in ("passing-loop", "passing-loop-faulty")]

    def verdicts():
        return [routeproof.check(station, cache=tmp_path, engine="pdr").verdict for station in stations]

    assert verdicts() == ["proved", "violated"]
    assert {entry.parent.name for entry in tmp_path.glob("*/*")} == {"slices", "proofs"}
    for entry in tmp_path.glob("*/*"):
        entry.write_bytes(damage(entry.read_bytes()))
    assert verdicts() == ["proved", "violated"]


@pytest.mark.parametrize("part", ["next", "initial"])
def test_random_edits_against_explicit_search(part, tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "WORTH_KEEPING", 0)
    options, broken = Options(cache=tmp_path), 0
    for seed in range(300):
        system, lemmas = random_system(seed)
        if not isinstance(decide(system, lemmas, options, name=str(seed)), Proved):
            continue
        system, lemmas = random_system(seed)
        getattr(system, part)[random.Random(seed).choice(list(system.next))] ^= 1
        outcome = decide(system, lemmas, options, name=str(seed))
        assert isinstance(outcome, Proved) == (shortest_failure(system) is None)
        assert not isinstance(outcome, Proved) or is_inductive(system, outcome.invariant)
        broken += not isinstance(outcome, Proved)
    assert broken > 5


def test_inputs_that_no_longer_exclude_each_other(tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "WORTH_KEEPING", 0)
    system = System()
    inputs, both = [system.input("a"), system.input("b")], system.latch("both", FALSE)
    system.update(both, system.all(inputs))
    system.goals.append(Goal("apart", "", both ^ 1))
    for groups, proved in (([inputs], True), ([inputs[:1], inputs[1:]], False), ([], False)):
        system.exclusive = groups
        assert isinstance(decide(system, (), Options(cache=tmp_path), name=""), Proved) == proved


def test_like_stations_are_solved_once_and_one_that_differs_is_not(monkeypatch):
    solved, solve = [], ledger.solve
    monkeypatch.setattr(ledger, "solve", lambda task: solved.append(task) or solve(task))
    text = line(24)
    result = routeproof.check(routeproof.loads(text), engine="pdr")
    assert (result.verdict, len(solved) < result.statistics["slices"]) == ("proved", True)
    wrong = text.replace("lock   TW16a, TW16b, T16b", "lock   TW16a, TW16b")
    assert routeproof.check(routeproof.loads(wrong), engine="pdr").verdict == "violated"


def with_time_for(questions, monkeypatch):
    """Each solver of a slice runs out of time after so many."""

    def new_solver(*arguments, **options):
        solver, left = sat.new_solver(*arguments, **options), iter(range(questions))
        solve = solver.solve

        def while_there_is_time(assumptions):
            if next(left, None) is None:
                raise LimitReached(OUT_OF_TIME)
            return solve(assumptions)

        solver.solve = while_there_is_time
        return solver

    monkeypatch.setattr(slices, "new_solver", new_solver)


@pytest.mark.parametrize(("jobs", "seeds"), [(1, 300), (2, 30)], ids=["here", "dealt out"])
def test_a_slice_that_is_cut_short_again_and_again_ends_with_the_right_verdict(jobs, seeds, tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "WORTH_DIVIDING", 0)
    with_time_for(1, monkeypatch)
    resumed = Counter()
    for seed in range(seeds):
        system, lemmas = random_system(seed)
        outcomes = (decide(system, lemmas, Options("pdr", jobs=jobs, cache=tmp_path)) for _ in range(200))
        tries, outcome = next(pair for pair in enumerate(outcomes) if not isinstance(pair[1], Undecided))
        assert isinstance(outcome, Proved) == (shortest_failure(system) is None)
        assert not isinstance(outcome, Proved) or is_inductive(system, outcome.invariant)
        resumed[isinstance(outcome, Proved)] += tries > 0
    assert resumed[True] > 0 < resumed[False]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_station_that_is_one_slice_keeps_what_was_shown_of_it(jobs, tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "WORTH_DIVIDING", 0)
    station = routeproof.loads(edited("passing-loop"))
    with monkeypatch.context() as hurried:
        with_time_for(10, hurried)
        first = routeproof.check(station, cache=tmp_path, jobs=jobs)
    shown = first.statistics["claims"] - first.statistics["left"]
    assert (first.verdict, shown) == ("unknown", 10 * jobs)
    second = routeproof.check(station, cache=tmp_path, jobs=jobs)
    assert (second.verdict, second.statistics["cached"]) == ("proved", shown)
