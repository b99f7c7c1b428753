"""A plant's verdicts, against random runs of the simulator, and its encoding against the simulator's own scans."""

import json
import random

from hypothesis import given, settings
from hypothesis import strategies as st

import routeproof
from tests.stations import MODELS
from tests.verifier.model.test_encoding_against_simulator import random_run
from verifier.check.run import check
from verifier.design.campaign import campaign
from verifier.design.faulty_logic import logic_mutations
from verifier.model.encode import encode
from verifier.model.sim import Simulator
from verifier.options import Options
from verifier.prove import Undecided
from verifier.prove.plants import strategy
from verifier.prove.plants.guesses import Guesses
from verifier.system.carried import Carried
from verifier.system.graph import Trace

JUNCTION = routeproof.load(MODELS / "logic" / "junction.trk")
MISTAKES = list(logic_mutations(JUNCTION))


def with_the_choices(simulator, scenario):
    """The trace of a run, with how the simulator's relays moved in it, up to where they do not come to rest."""
    from dsl.logic import interpret

    rests, settle, steps = [], interpret.settle, []
    interpret.settle = lambda *arguments: rests.append(settle(*arguments)) or rests[-1]
    try:
        run = list(simulator.run(scenario))
    finally:
        interpret.settle = settle
    for events, before, rest in zip(scenario.steps, run, rests, strict=False):
        if rest.restless:
            break
        was = simulator.control.values(before.state.memory)
        chosen = {f"{'moves' if up == was[name] else 'ends-otherwise'}:{name}" for name, up in rest.moved.items()}
        steps.append(frozenset({*map(str, events), *chosen}))
    return Trace(frozenset(map(str, scenario.start)), tuple(steps)), run


@given(st.integers(0, 2**32))
def test_every_run_of_the_simulator_is_one_of_the_encoding(seed):
    rng = random.Random(seed)
    station = rng.choice(MISTAKES).applied(JUNCTION)
    encoding, simulator = encode(station), Simulator(station)
    system, latches = encoding.system, encoding.system.latches()
    trace, run = with_the_choices(simulator, random_run(rng, simulator, system, 40))
    frames = system.run(trace)
    for index, (values, step) in enumerate(zip(frames, run, strict=False)):
        assert not values[encoding.control.void.literal]
        relays = simulator.control.values(step.state.memory)
        assert all(values[latches[f"variable {n}"]] == relays[n] for n in simulator.control.program.circuit.telling)
        failed = {g.property for g in system.goals if index >= g.on_move and not frames[index - g.on_move][g.holds]}
        assert failed == {breach.property for breach in step.breaches}


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 2**32))
def test_no_run_breaks_a_plant_that_is_proved(seed):
    rng = random.Random(seed)
    station = rng.choice([mistake for mistake in MISTAKES if mistake.fixed[1]]).applied(JUNCTION)
    if check(station, thorough=False).verdict == "proved":
        simulator, system = Simulator(station), encode(station).system
        steps = [step for _ in range(10) for step in simulator.run(random_run(rng, simulator, system, 30))]
        assert {breach.property for step in steps for breach in step.breaches} <= {"relays-settle"}


def test_the_search_finds_what_chance_does_not(monkeypatch):
    monkeypatch.setattr(strategy, "CYCLES", 2)
    monkeypatch.setattr(strategy, "CYCLES_MORE", 0)
    monkeypatch.setattr(strategy, "CYCLES_NEAR", 0)
    assert routeproof.check(MODELS / "logic" / "junction-faulty.trk").verdict == "violated"


def test_a_witness_is_a_run_of_the_simulator_and_rechecks(run, tmp_path):
    assert run("import", MODELS / "logic" / "junction.trk", "-o", "j.ilk").status == 0
    with (tmp_path / "j.ilk").open("a") as file:
        file.write("possible inside: section 102T occupied and point 3 reverse\n")
    assert run("evidence", "j.ilk", "--out", "out").status == 0
    assert run("recheck", "out/certificate.json", "j.ilk").status == 0
    certificate = json.loads((tmp_path / "out" / "certificate.json").read_text(encoding="utf-8"))
    certificate["witnesses"]["inside"].pop()
    (tmp_path / "forged.json").write_text(json.dumps(certificate))
    assert "no witness" in "".join(run("recheck", "forged.json", "j.ilk")[1:])


def test_mistakes_are_seeded_in_contacts_and_terms(monkeypatch):
    wanted = [m for m in MISTAKES if m.owner == "3LS" and "102ES" in m.change]
    monkeypatch.setattr("verifier.design.campaign.logic_mutations", lambda _: wanted)
    assert [(fate.kind, fate.outcome) for fate in campaign(JUNCTION, Options())] == [
        ("bridge-contact", "caught"),
        ("drop-contact", "harmless"),
    ]
    assert not [mistake for mistake in MISTAKES if "_" in mistake.owner or "_" in mistake.change]


def test_a_harmless_mistake_is_proved_with_the_lemmas_of_the_plant_and_no_other_is(monkeypatch):
    proof = check(JUNCTION).proof
    bridged, dropped = (m for m in MISTAKES if m.owner == "3LS" and "102ES" in m.change)
    options = Options(likely=Carried.of(proof.system, proof.invariant))
    monkeypatch.setattr(strategy.Plant, "_prove", lambda _: Undecided("no guessing", {}))
    assert check(dropped.applied(JUNCTION), options, thorough=False).proof
    assert not check(dropped.applied(JUNCTION), Options(), thorough=False).proof
    monkeypatch.setattr(strategy, "CYCLES_FIRST", 1)
    assert check(bridged.applied(JUNCTION), options, thorough=False).verdict == "violated"


def test_runs_near_a_goal_find_what_the_first_runs_did_not(monkeypatch):
    monkeypatch.setattr(strategy.Plant, "_search_for", lambda *_: False)
    monkeypatch.setattr(strategy.Plant, "_last_resort", lambda *_: Undecided("no search", {}))
    monkeypatch.setattr(strategy, "CYCLES_MORE", 0)
    monkeypatch.setattr(strategy, "CYCLES", 2)
    faulty = MODELS / "logic" / "junction-faulty.trk"
    assert routeproof.check(faulty).verdict == "violated"
    monkeypatch.setattr(strategy, "panels_for", lambda *_: [])
    assert routeproof.check(faulty).verdict == "unknown"


def test_each_stage_of_guesses_proves_what_the_one_before_cannot(monkeypatch, tmp_path):
    """The approach stick of signal 2 starts down, and so is not taken for a lock."""
    text = (MODELS / "logic" / "junction.trk").read_text(encoding="utf-8")
    (tmp_path / "x.trk").write_text(text + "(relay 2AS (or 2AS (and 2FL (or 101T !102T)) 2U) !2R !2H)")
    monkeypatch.setattr(strategy, "FEW_RELAYS", 0)
    monkeypatch.setattr(strategy, "DEPTHS", (2, 3))
    monkeypatch.setattr(Guesses, "of_everything", lambda _: [])
    assert check(routeproof.load(tmp_path / "x.trk"), thorough=False).verdict == "proved"
    monkeypatch.setattr(Guesses, "of_sticks", lambda _: [])
    assert check(routeproof.load(tmp_path / "x.trk"), thorough=False).verdict == "unknown"
    assert check(JUNCTION, thorough=False).verdict == "proved"
    monkeypatch.setattr(Guesses, "of_locks", lambda self, first=Guesses.of_locks: first(self)[::2])
    assert check(JUNCTION, thorough=False).verdict == "unknown"


def test_mutate_takes_a_program(run):
    fates = run("mutate", MODELS / "logic" / "plc-timer.ilk", "--format", "json", "--jobs", 1).json["mutations"]
    outcomes = {(fate["route"], fate["change"]): fate["outcome"] for fate in fates}
    assert outcomes["green", "bridge the term TM_clear at timer.st:9"] == "caught"
    assert outcomes["green", "bridge the term go at timer.st:9"] == "harmless"
