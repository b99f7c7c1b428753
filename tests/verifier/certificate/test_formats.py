"""Certificates that the first release wrote, with their stations, and what format 2 asks beyond them."""

import json
from pathlib import Path

import pytest

RELEASED = Path(__file__).with_name("format1")


def recheck(run, name, *options, change=lambda certificate: None):
    certificate = json.loads((RELEASED / f"{name}.json").read_text(encoding="utf-8"))
    change(certificate)
    Path("c.json").write_text(json.dumps(certificate))
    return run("recheck", "c.json", RELEASED / f"{name}.ilk", *options)


@pytest.mark.parametrize("name", [path.stem for path in sorted(RELEASED.glob("*.json"))])
def test_it_still_rechecks_and_says_what_its_model_left_out(name, run):
    outcome = recheck(run, name, "--format", "json")
    entry = outcome.json["not_judged"][0]
    assert (outcome.status, outcome.json["certificate_format"], entry["code"]) == (0, 1, "old-certificate")
    assert "standing vehicles" in entry["message"]
    assert "routeproof evidence" in entry["fix"]


@pytest.mark.parametrize("name", ["junction", "lever"])
def test_that_of_a_plant_whose_switches_were_blind_to_pulses_says_so(name, run):
    folder = RELEASED.with_name("format2")
    outcome = run("recheck", folder / f"{name}.json", folder / f"{name}.trk", "--format", "json")
    entry = outcome.json["not_judged"][0]
    assert (outcome.status, entry["code"], "throw no switch" in entry["message"]) == (0, "old-certificate", True)


def test_the_last_line_has_the_reservation_and_strict_fails(run):
    outcome = recheck(run, "passing-loop", "--strict")
    assert (outcome.status, "not judged (old-certificate" in outcome.out.splitlines()[-1]) == (1, True)


@pytest.mark.parametrize(
    ("name", "unshown"),
    [("logic-aspects", "aspect-sequence"), ("approach-short-of-distant", "approach-locking-reach")],
)
def test_a_property_that_was_listed_wrongly_is_not_repeated(name, unshown, run):
    assert unshown in json.loads((RELEASED / f"{name}.json").read_text())["properties"]
    assert unshown not in recheck(run, name, "--format", "json").json["properties"]


def test_witnesses_are_not_counted(run):
    witnesses = json.loads((RELEASED / "own-properties.json").read_text())["witnesses"]
    assert witnesses
    assert not witnesses.keys() & recheck(run, "own-properties", "--format", "json").json["properties"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda c: c["invariant"].update(clauses=[]), "does not follow"),
        (lambda c: c["properties"].pop(), "leaves out property"),
        (lambda c: c["assumptions"].pop(0), "leaves out assumption"),
    ],
)
def test_a_tampered_one_is_rejected(change, reason, run):
    outcome = recheck(run, "passing-loop", change=change)
    assert (outcome.status, reason in outcome.out) == (1, True)


@pytest.mark.parametrize(("name", "reason"), [("unchecked-platform-section", " fails: "), ("no-routes", "empty")])
def test_calling_it_format_2_does_not_make_it_one(name, reason, run):
    listed = [item["code"] for item in run("check", RELEASED / f"{name}.ilk", "--format", "json").json["assumptions"]]
    outcome = recheck(run, name, change=lambda c: c.update(format=2, passage=[], errors=[], assumptions=listed))
    assert (outcome.status, reason in outcome.out) == (1, True)


def test_error_findings_are_repeated(run):
    Path("s.ilk").write_text(
        "track buffer -- T0 -- A> -- T1 -- B> -- T2 -- buffer\n"
        "route R from A to B { lock T1 }\nroute Never from B to buffer { lock T2; clear T1 }"
    )
    assert run("evidence", "s.ilk", "--out", "e").status == 0
    outcome = run("recheck", "e/certificate.json", "s.ilk", "--strict")
    assert (outcome.status, "can never be set" in outcome.out) == (1, True)


def test_a_programs_certificate_has_to_show_a_train_passing_a_signal(run):
    station = RELEASED / "isparta-plc.ilk"
    assert run("evidence", station, "--out", "e").status == 0
    certificate = json.loads(Path("e/certificate.json").read_text())
    Path("c.json").write_text(json.dumps(certificate | {"passage": certificate["passage"][:-1]}))
    assert run("recheck", "e/certificate.json", station).status == 0
    assert "the proof would be empty" in run("recheck", "c.json", station).out


def test_an_error_finding_cannot_be_edited_out_nor_a_property_counted_twice(run):
    Path("s.ilk").write_text(
        "track open -- T0 -- A> -- T1 -- B> -- T2 -- T3 -- buffer\nrequire overlap 0 m\n"
        "route R from A to B { lock T1; overlap { lock T3 } }"
    )
    assert run("evidence", "s.ilk", "--out", "e").status == 0
    certificate = json.loads(Path("e/certificate.json").read_text())
    Path("c.json").write_text(json.dumps(certificate | {"errors": [], "properties": certificate["properties"] * 2}))
    outcome = run("recheck", "c.json", "s.ilk", "--strict", "--format", "json")
    assert (outcome.status, [finding["code"] for finding in outcome.json["findings"]]) == (1, ["wrong-overlap"])
    assert outcome.json["properties"] == certificate["properties"]


def test_one_made_from_a_spreadsheet_rechecks_as_it_was_then_read(run):
    folder = RELEASED / "spreadsheet"
    table, layout = folder / "head-on-conflict-missing.csv", ("--layout", folder / "no-routes.ilk")
    outcome = run("recheck", folder / "certificate.json", table, *layout)
    assert (outcome.status, "a missing conflict could go unnoticed" in outcome.out) == (0, True)
    assert run("import", table, *layout, "-o", "today.ilk").status == 0
    assert run("recheck", folder / "certificate.json", "today.ilk").status == 1
