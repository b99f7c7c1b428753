"""A wrong cell far along a long route, which only a rehearsal in the simulator finds quickly."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import routeproof
from bench.workloads import mesh
from tests.stations import wild_station
from verifier.check import run
from verifier.design.mutations import mutations
from verifier.model.encode import encode
from verifier.prove.solvers.replay import frames
from verifier.system.graph import Trace


@pytest.fixture(autouse=True, scope="module")
def _every_station_is_large():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "LARGE", 0)
        yield


@pytest.mark.parametrize("kind", ["drop-section", "drop-point", "flip-point", "early-release"])
def test_each_kind_of_mistake_is_found_with_no_solver_and_blamed(kind):
    station = routeproof.loads(mesh(2, 7))
    longest = max(station.routes.values(), key=lambda route: len(route.lock))
    mistakes = [m for m in mutations(station) if m.kind == kind and m.route.name == longest.name]
    result = run.check(mistakes[-2 if kind == "early-release" else -1].applied(station), thorough=False)
    assert (result.verdict, result.statistics["obligations"]) == ("violated", 0)
    assert all(item.story.blame.route == longest.name for item in result.properties if item.story)


@given(st.integers(0, 2**32))
def test_a_rehearsal_changes_no_verdict(seed):
    station = wild_station(seed, newer=seed % 2 == 1)
    rehearsed = run.check(station, thorough=False).verdict
    assert rehearsed == run.check(station, run.Options(engine="pdr"), thorough=False).verdict


@given(st.integers(0, 2**32))
def test_a_long_run_is_replayed_as_a_short_one_is(seed):
    rng, system = random.Random(seed), encode(wild_station(seed)).system
    commands = system.exclusive_inputs()
    free = sorted(name for node, name in system.names.items() if node not in system.next and name not in commands)
    steps = [frozenset([*rng.sample(free, len(free) // 3), rng.choice(sorted(commands))]) for _ in range(12)]
    trace = Trace(frozenset(name for name in free if name.startswith("train:")), tuple(steps))
    assert frames(system, trace) == system.run(trace)
