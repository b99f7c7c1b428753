"""Where the lemma families fall short, guesses about the neighbourhood finish the proof."""

from pathlib import Path

import pytest

import routeproof
from routeproof.cli import main
from verifier.check.run import check
from verifier.model.encode import encode
from verifier.options import Options
from verifier.prove import Proved, Refuted, decide, strategy
from verifier.prove.lemmas import candidates
from verifier.prove.lemmas.terms import terms
from verifier.prove.mending import pairs

MENDED = Path(__file__).with_name("mended")


def checked(station):
    """The result, and the stages that it went through."""
    stages = set()
    return check(station, Options(progress=lambda stage, *counts: stages.add(stage)), thorough=False), stages


def decided(station):
    encoding, stages = encode(station), set()
    options = Options(progress=lambda stage, *counts: stages.add(stage))
    return decide(encoding.system, candidates(encoding), options, terms=lambda: terms(encoding)), stages


@pytest.mark.parametrize("path", sorted(MENDED.glob("*.ilk")), ids=lambda path: path.stem)
def test_a_station_that_needs_a_fact_of_its_own_is_proved_without_pdr(path):
    outcome, stages = decided(routeproof.load(path))
    assert isinstance(outcome, Proved)
    assert "strengthening" not in stages


def test_the_certificate_of_a_mended_proof_is_accepted(tmp_path):
    path = MENDED / "crossing-behind-a-via-signal.ilk"
    assert "guessing more lemmas" in checked(routeproof.load(path))[1]
    assert main(["evidence", str(path), "--out", str(tmp_path / "evidence"), "--no-cache"]) == 0
    assert main(["recheck", str(tmp_path / "evidence" / "certificate.json"), str(path)]) == 0


def test_pdr_takes_over_when_the_guesses_run_out_of_work(monkeypatch):
    monkeypatch.setattr(pairs, "WORK", 0)
    outcome, stages = decided(routeproof.load(MENDED / "overrun-into-a-via-route.ilk"))
    assert isinstance(outcome, Proved)
    assert {"guessing more lemmas", "strengthening"} <= stages


def test_no_guess_proves_an_unsafe_station(monkeypatch):
    """With no search to find it out first, the guesses fail, and PDR has the claims as they were."""
    monkeypatch.setattr(strategy.LocalSearch, "run", lambda search, work: None)
    text = (MENDED / "crossing-behind-a-via-signal.ilk").read_text().replace("XT3, XS3", "XT3")
    outcome, stages = decided(routeproof.loads(text))
    assert isinstance(outcome, Refuted)
    assert {"guessing more lemmas", "strengthening"} <= stages


def test_the_ledger_does_not_believe_the_guesses(monkeypatch):
    """Here they claim that every goal follows from a lemma that is false."""
    monkeypatch.setattr(strategy.LocalSearch, "run", lambda search, work: None)
    monkeypatch.setattr(pairs, "_carried", lambda goals, *more: (goals, [(0,)]))
    text = (MENDED / "crossing-behind-a-via-signal.ilk").read_text().replace("XT3, XS3", "XT3")
    assert isinstance(decided(routeproof.loads(text))[0], Refuted)
