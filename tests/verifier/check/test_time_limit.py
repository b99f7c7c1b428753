"""`--timeout` stops every stage, and a check that is cut short says how far it got."""

from pathlib import Path

import pytest

import routeproof
from bench.workloads import line, throat
from tests.stations import model
from verifier.check.run import check
from verifier.options import Options
from verifier.prove.lemmas import order
from verifier.prove.solvers import meter


def for_ever(*arguments, **options):
    while True:
        pass


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        ("routeproof.cli.common.read_station", "while reading it"),
        ("verifier.check.run.findings", "while reading the table"),
        ("verifier.check.run.encode", "while encoding"),
        ("verifier.prove.claims.Claims.add", "while guessing lemmas"),
    ],
)
def test_a_stage_that_would_never_end_is_interrupted(run, monkeypatch, stage, words):
    routeproof.check(model("passing-loop"))  # Everything is imported by now.
    monkeypatch.setattr(stage, for_ever if "Claims" not in stage else lambda _, new: [for_ever() for _ in new])
    outcome = run("check", model("passing-loop"), "--timeout", 2 if "read_" not in stage else 0.1, "--format", "json")
    assert (outcome.status, outcome.json["verdict"]) == (3, "unknown")
    assert words in outcome.json["properties"][0]["details"][0]


@pytest.mark.parametrize(
    "command", [["derive", "-o", "d.ilk"], ["evidence", "--out", "e"], ["mutate"], ["diff", "--derive"]]
)
def test_the_other_commands_stop_reading_too_and_write_nothing(run, monkeypatch, command):
    monkeypatch.setattr("dsl.ilk.reader.read_text", for_ever)
    outcome = run(command[0], model("passing-loop"), *command[1:], "--timeout", 0.1)
    assert (outcome.status, "time limit" in outcome.out, list(Path().iterdir())) == (3, True, [])


def test_the_python_interface_does_too(monkeypatch):
    monkeypatch.setattr("routeproof.api.read_station", for_ever)
    assert routeproof.check(model("passing-loop"), timeout=0.1).verdict == "unknown"


@pytest.mark.parametrize("text", [line(12), throat(3)], ids=["slices", "outline"])
def test_a_proof_that_is_cut_short_says_what_is_left_and_keeps_the_rest(text, tmp_path, monkeypatch):
    monkeypatch.setattr(order, "DENSE", 8)
    station, clock = routeproof.loads(text), meter.monotonic

    def time_is_up_half_way(stage, done, total):
        if stage == "proving" and 2 * done > total:
            monkeypatch.setattr(meter, "monotonic", lambda: clock() + 10**6)

    first = check(station, Options(timeout=10**5, cache=tmp_path, progress=time_is_up_half_way))
    assert first.verdict == "unknown"
    assert 0 < first.statistics["left"] < first.statistics["claims"]
    assert "while proving (" in first.properties[0].details[0]
    assert any(item.get("left") for item in routeproof.to_json(first)["properties"])

    monkeypatch.setattr(meter, "monotonic", clock)
    second = check(station, Options(cache=tmp_path))
    assert second.verdict == "proved"
    assert second.statistics["cached"] >= first.statistics["claims"] - first.statistics["left"]
