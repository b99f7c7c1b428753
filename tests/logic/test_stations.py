"""Logic in place of the table, and one program against another."""

from pathlib import Path

import pytest

import routeproof
from tests.model.test_encoding_against_simulator import compare
from tests.stations import MODELS, edited, model, violated

LOGIC = MODELS / "logic"
ONE = 'track buffer -- TW -- A> -- <B -- T1 -- buffer\nlogic "{}" {{ {} }}'


def exported(run, name):
    assert run("export", model(name), "--to", "st", "-o", "p.st").status == 0
    return Path("p.st")


@pytest.mark.parametrize(
    "name",
    [
        "passing-loop",
        "isparta",
        "flank",
        "approach-locking",
        "overlap",
        "automatic-block",
        "level-crossing",
        "two-stage",
    ],
)
def test_an_exported_program_is_proved_and_clears_every_signal(name, run):
    assert "T3" in exported(run, name).read_text()
    result = routeproof.check("p.st.ilk")
    assert (result.verdict, [f.message for f in result.findings if f.severity == "error"]) == ("proved", [])
    assert compare(result.station, 0, runs=2) == set()


@pytest.mark.parametrize(("approach", "verdict"), [("", "proved"), ("; approach none", "violated")])
def test_a_signal_right_at_an_open_end(approach, verdict, run):
    layout = "track open -- A> -- T1 -- <B -- T2 -- open\nroute Out from B to open { lock T1 }"
    Path("s.ilk").write_text(f"{layout}\nroute R from A to open {{ lock T1, T2{approach} }}")
    assert run("export", "s.ilk", "--to", "st", "-o", "p.st").status == 0
    result = routeproof.check("p.st.ilk")
    assert result.verdict == routeproof.check("s.ilk").verdict == verdict
    compare(result.station, 0)


@pytest.mark.parametrize("name", ["passing-loop-faulty", "crossover-faulty", "approach-locking-faulty"])
def test_an_exported_mistake_is_still_one(name, run):
    exported(run, name)
    assert routeproof.check("p.st.ilk").verdict == "violated"


@pytest.mark.parametrize("name", ["isparta-plc-literal", "plc-same-scan", "plc-stays-clear"])
def test_encoding_and_simulator_agree_on_faulty_logic(name):
    assert compare(routeproof.load(model(name)), 1, runs=12)


def test_a_story_names_the_line_and_shows_the_variables():
    result = routeproof.check(model("plc-stays-clear"))
    story = next(item.story for item in result.properties if item.name == "no-proceed-into-occupied")
    assert (LOGIC / "stays-clear.st").read_text().splitlines()[story.blame.place.line - 1].strip() == "A_green := TRUE;"
    assert ("variable", "A_green") in story.involved


def test_a_program_may_be_safe_and_yet_allow_more_than_its_table(run):
    Path("isparta.st").write_text((LOGIC / "isparta.st").read_text())
    Path("s.ilk").write_text(edited("isparta-plc", "clear     T1, TB", "clear T1, TB, TC"))
    assert violated(routeproof.check("s.ilk")) == {"logic-within-table"}


def test_an_oscillating_circuit(run):
    Path("c.relay").write_text("input go\nrelay X = go and not Y\nrelay Y = X")
    Path("s.ilk").write_text(ONE.format("c.relay", ""))
    assert "relays-settle" in violated(routeproof.check("s.ilk"))


def test_a_vacuous_proof_has_findings(run):
    Path("p.st").write_text(
        "PROGRAM p VAR_INPUT a : BOOL; END_VAR VAR_OUTPUT g : BOOL; END_VAR g := a AND NOT a; END_PROGRAM"
    )
    Path("s.ilk").write_text(ONE.format("p.st", "output g = A proceed"))
    assert {f.code for f in routeproof.check("s.ilk").findings} == {"never-clears", "unwired-output", "free-inputs"}
    Path("s.ilk").write_text(ONE.format("p.st", "output gg = A proceed; input a = T1 claer"))
    outcome = run("check", "s.ilk")
    assert (outcome.status, "did you mean g?" in outcome.err, "cannot be `claer`" in outcome.err) == (2, True, True)


def test_the_relay_chain_and_its_replacements(run):
    assert run("equiv", LOGIC / "chain.relay", LOGIC / "chain.st").status == 0
    outcome = run("equiv", LOGIC / "chain.relay", LOGIC / "chain-different.st", "--format", "json", "--out", "o")
    assert (outcome.status, len(outcome.json["trace"]["steps"])) == (1, 3)
    assert "old FA4" in Path("o/difference.svg").read_text()
    assert "race" in run("equiv", LOGIC / "chain-race.relay", LOGIC / "chain.st").out


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("proving", "delay", 0),
        ("T#1s", "T#1000ms", 0),
        ("T#1s", "T#2s", 1),
        ("IN := is_set", "IN := is_set AND in_place", 1),
        ("A_green", "A_go", 2),
    ],
)
def test_equivalence_of_edited_programs(old, new, status, run):
    Path("new.st").write_text((LOGIC / "isparta.st").read_text().replace(old, new))
    assert run("equiv", LOGIC / "isparta.st", "new.st").status == status
    if status == 2:
        assert run("equiv", LOGIC / "isparta.st", "new.st", "--map", f"{old}={new}").status == 0
