"""A question is put to the part of a plant that bears on it."""

import re

import pytest

import routeproof
from tests.stations import MODELS
from verifier.check.run import check
from verifier.model.encode import encode
from verifier.prove.plants import districts, strategy
from verifier.prove.plants.districts import Districts
from verifier.prove.plants.guesses import Guesses

TEXT = (MODELS / "logic" / "junction.trk").read_text(encoding="utf-8")


def another_junction():
    """Its numbers are 500 higher, and it lies further down the panel."""

    def moved(found):
        return str(int(found[0]) + 500)

    forms = TEXT[TEXT.index("(layout") : TEXT.index("; The signal")] + TEXT[TEXT.index("(home 2") :]
    return re.sub(r"\b[1-9][0-9]*", moved, forms.replace("(ij 1 0 ", "(ij 1 1 "))


@pytest.fixture
def junctions(tmp_path, monkeypatch):
    monkeypatch.setattr(districts, "SPARE", 0)
    (tmp_path / "x.trk").write_text(TEXT + another_junction(), encoding="utf-8")
    return routeproof.load(tmp_path / "x.trk")


def test_a_district_has_what_is_behind_its_question_and_nothing_of_another_junction(junctions):
    encoding = encode(junctions)
    known, latches = list(Guesses(encoding).certain()), encoding.system.latches()
    lock, stick, other = (latches[f"variable {name}"] for name in ("3LS", "2AS", "503LS"))
    near, deep, whole = (Districts(encoding, known, depth, []).around([lock]) for depth in (1, 4, None))
    assert [part.judges(lock) for part in (near, deep, whole)] == [True, True, True]
    assert [part.sees(stick) for part in (near, deep, whole)] == [False, True, True]
    assert [part.sees(other) for part in (near, deep, whole)] == [False, False, True]
    assert {*near.known} < {*deep.known} < {*whole.known} == {*known}


def test_districts_suffice_for_a_proof_and_a_later_stage_makes_up_for_one_too_small(junctions, monkeypatch):
    monkeypatch.setattr(strategy, "FEW_RELAYS", 0)
    monkeypatch.setattr(strategy, "DEPTHS", (2, 3))
    monkeypatch.setattr(strategy, "CYCLES_NEAR", 0)
    for reach, verdict in (((4, 4, 4), "proved"), ((0, 0, 0), "unknown"), ((0, 0, None), "proved")):
        monkeypatch.setattr(strategy, "REACH", reach)
        assert check(junctions, thorough=False).verdict == verdict
