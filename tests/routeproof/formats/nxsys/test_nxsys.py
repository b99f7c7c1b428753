"""Reading the files of the NXSYS simulator."""

import shutil

import pytest

import routeproof
from dsl.logic.read import read_logic
from dsl.logic.relays.circuit import contacts
from dsl.text.diagnostics import InputError
from tests.fuzzing import from_file, fuzz
from tests.stations import MODELS, violated

JUNCTION, FAULTY = MODELS / "logic" / "junction.trk", MODELS / "logic" / "junction-faulty.trk"
TEXT = JUNCTION.read_text(encoding="utf-8")
TRISTATE, LEVER = TEXT.replace("north", "north :traffic-levers-tristate t"), "(layout (trafficlever 1 7 0 0 0))"
EXTRAS = """
(eval-when (eval) (relay 9A (label both 101T !103T) (or t nil 1 0)))
(eval-when (load) (relay 9A 104T))
#| (relay 9A 104T) |#
(comment (anything "at all"))
(forms (timer 9U 5 (not both) 9UZ))
(layout (exitlight 4 4 R) (text "x" 1 2) (trafficlever 1 7 0 0 0))
"""
SMALL = """(route "R" #\\A 0 north :irt t) (comment x) #| y |#
(layout (path (ij 1 0 0) (tc 1) (ij 2 9) (tc 2) (switch stem 3 0 20 0) 30 (ij 4 40 0 numflip))
 (path (switch reverse 3 0) (tc 2) (30 9) (ij 5 40 9)) (signal 2 2 R (GYR)) (signal 4 L (YR) id 7 nostop)
 (exitlight 4 4 R) (trafficlever 1 7 0 0 0))
(defrmacro m 2 (forms (relay 1H (label l 1PB !1T) (arg 2)) (timer 1U 5 l)))
(eval-when (eval) (m 2 (or 2NVP (and 3NWP t)))) (relay 2AS (not 2U)) (relay 3RWZ 3RL)"""


def plant(folder, text):
    (folder / "x.trk").write_text(text, encoding="utf-8")
    return routeproof.load(folder / "x.trk")


def unjudged(station):
    return " ".join(entry.message for entry in station.not_judged)


def test_the_layout_and_the_wires_come_from_the_names():
    station = routeproof.load(JUNCTION)
    assert ({*station.sections}, {*station.signals}) == ({"101T", "102T", "103T", "104T"}, {"2", "4", "6"})
    assert station.points["3"].section == "102T"
    assert station.drawing.spots["point", "3"] == (150, 100)
    wires = {(wire.variable, wire.element, wire.state) for wire in station.logic.wires}
    assert wires >= {("2H", "2", "proceed"), ("103T", "103T", "clear"), ("4U", "4", "approach timer")}


def test_macros_labels_and_timers(tmp_path):
    relays = read_logic(plant(tmp_path, TEXT + EXTRAS).logic).circuit.relays
    found = {name: [(c.name, c.front) for c in contacts(relays[name].feed)] for name in ("9A", "9U", "6AS")}
    assert found["9A"] == [("101T", True), ("103T", False)]
    assert found["9U"] == [("101T", False), ("103T", True), ("9UZ", True)]
    assert found["6AS"][:3] == [("6AS", True), ("104T", True), ("102T", False)]
    assert relays["9U"].seconds == 5


def test_letter_case_and_line_ends_do_not_matter(tmp_path):
    (tmp_path / "x.trk").write_bytes(
        TEXT.upper().replace("JUNCTION", "Junction").replace("\n", "\r\n").encode() + b"\x1a"
    )
    assert (
        routeproof.load(tmp_path / "x.trk").logic.source.replace("x.trk", "junction.trk")
        == routeproof.load(JUNCTION).logic.source
    )


def test_it_is_proved_with_a_certificate_that_rechecks(run):
    document = run("check", JUNCTION, "--format", "json").json
    assert document["verdict"] == "proved"
    assert document["non_vacuity"]["signals"] == [{"signal": name, "clears": True, "carries": True} for name in "246"]
    assert run("evidence", JUNCTION, "--out", "out").status == 0
    assert run("recheck", "out/certificate.json", JUNCTION).status == 0
    assert run("recheck", "out/certificate.json", "out/station.ilk").status == 0
    assert run("recheck", "out/certificate.json", FAULTY).status != 0


def test_a_story_names_the_contact_at_fault_and_has_few_lanes():
    result = routeproof.check(FAULTY)
    story = next(item.story for item in result.properties if item.name == "no-point-move-under-lock")
    assert "relay 4AS picks" in story.blame.message
    assert "front contact of 104T" in story.blame.message
    assert (story.blame.place.file, story.blame.place.line) == (str(FAULTY), 5)
    lanes = [element.name for element in story.involved if element.kind == "variable"]
    assert {"4AS", "102WS", "3LS"} <= {*lanes}
    assert len(lanes) <= 12


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        (TEXT + "(timer 4U 0 !4AS !4R !4H)", "no-point-move-under-lock"),
        (TEXT.replace("(approach 4 103 102)", "(relay 4AS !4R !4H)"), "no-point-move-under-lock"),
        (
            TEXT.replace("(and 3NWC 103T)", "3NWC").replace("(approach 4 103", "(approach 4 102"),
            "no-proceed-into-occupied",
        ),
    ],
    ids=["a timer with no delay", "no timer", "a track circuit that no relay reads"],
)
def test_what_is_asked_of_a_plant_does_not_go_by_its_relays(tmp_path, change, broken):
    assert broken in violated(routeproof.check(plant(tmp_path, change)))


def test_a_pulse_of_a_control_relay_throws_the_switch(tmp_path):
    text = TEXT + "(relay 3NWZ (or 3NWZ (and 3NL 3LS)) !9C) (relay 9C 3RL 3LS) (relay 3RWZ (or 9C (and 9A !9B %s)))"
    text += "(relay 9A 2FL) (relay 9B 9A)"
    assert "no-point-move-under-lock" in violated(routeproof.check(plant(tmp_path, text % "")))
    assert routeproof.check(plant(tmp_path, text % "3LS")).verdict == "proved"


def test_a_pulse_while_detection_is_lost_is_not_judged(run):
    assert "lost its detection" in run("check", JUNCTION, "--faults", "point").out
    assert "lost its detection" not in run("check", JUNCTION).out


@pytest.mark.parametrize(
    ("contacts", "verdict"),
    [("7NL 7RL", "proved"), ("7NL !7RL", "violated"), ("!7NL 7RL", "violated"), ("!7NL !7RL", "violated")],
)
def test_a_traffic_lever_lies_one_way_or_neither(tmp_path, contacts, verdict):
    text = TEXT + f"{LEVER} (relay 4H {contacts})"
    assert routeproof.check(plant(tmp_path, text)).verdict == verdict


@pytest.mark.parametrize(
    "other",
    [
        '(layout (panelswitch 1 7 2 "" 0 0 RL))',
        '(layout (panelswitch 1 7 2 "" 0 0 NL))',
        '(menu 9M t "x" 0 (("a" 7RL)))',
        "(layout (path (ij 20 0 300) (switch stem 7 0 50 300) 99) (path (switch reverse 7 0) (99 350)))",
        "(layout (trafficlever 1 7 50 0 0))",
        "(relay 7NL 2FL)",
    ],
    ids=["a panel switch", "one for normal", "a menu", "a switch that was cut off", "a second lever", "a coil"],
)
def test_both_relays_of_a_lever_can_be_up_if_something_else_works_one(tmp_path, other):
    assert routeproof.check(plant(tmp_path, f"{TEXT} {LEVER} {other} (relay 4H 7NL 7RL)")).verdict == "violated"


@pytest.mark.parametrize(("text", "verdict"), [(TEXT, "violated"), (TRISTATE, "proved")], ids=["plain", "tristate"])
def test_a_lever_stays_normal_as_the_plant_loads_unless_it_springs_back(tmp_path, text, verdict):
    until_it_moves = "(relay 9A (or 9A 7NL)) (relay 9B (or 9B (and 9A !7NL))) (relay 4H 7NL !9B)"
    assert routeproof.check(plant(tmp_path, text + LEVER + until_it_moves)).verdict == verdict


def test_approach_locking_is_released_before_the_levers_are_set(tmp_path):
    text = TRISTATE + LEVER + "(relay 9A (or 9A (and 0RAS 7NL))) (relay 4H 7RL !9A)"
    assert routeproof.check(plant(tmp_path, text)).verdict == "violated"


def test_that_the_simulator_can_turn_a_tristate_lever_both_ways_is_said(tmp_path):
    assert "lever 7 is taken never" in unjudged(plant(tmp_path, TRISTATE + LEVER + "(relay 4H 7NL 7RL)"))
    assert "lever" not in unjudged(plant(tmp_path, TRISTATE + LEVER + "(relay 4H 7NL)"))
    assert "lever" not in unjudged(plant(tmp_path, TEXT + LEVER + "(relay 4H 7NL 7RL)"))


def test_both_keys_of_a_switch_may_be_turned_at_once(tmp_path):
    assert routeproof.check(plant(tmp_path, TEXT + "(relay 4H 3NL 3RL)")).verdict == "violated"


def test_that_the_simulator_can_cut_a_timer_short_is_said_where_one_is_relied_on(tmp_path):
    assert "command to reset its approach" in unjudged(plant(tmp_path, TEXT))
    assert "approach timer" not in unjudged(plant(tmp_path, TEXT.replace("(timer 1U 30", "(timer 1W 30")))


def test_a_switch_that_follows_another_through_timers_is_not_tied_to_it(tmp_path):
    text = TEXT.replace("(ij 4 250 100)", "(switch stem 5 0 200 100) (ij 4 250 100)")
    text += "(layout (path (switch reverse 5 0) (tc 102) (ij 8 250 50) (tc 105) (ij 9 350 50)))"
    assert plant(tmp_path, text + "(relay 5NWZ 3NWZ) (relay 5RWZ 3RWZ)").couples
    late = plant(tmp_path, text + "(timer 5NWZ 20 3NWZ) (timer 5RWZ 20 3RWZ)")
    assert not late.couples
    assert "no-derailment" in violated(routeproof.check(late))


def test_a_main_signal_must_check_the_track_behind_a_dwarf(tmp_path):
    text = TEXT.replace("4 4 L (GYR)", "4 4 L (YR)")
    assert routeproof.check(plant(tmp_path, text)).verdict == "proved"
    omitted = plant(tmp_path, text.replace("(and 3NWC 103T)", "3NWC"))
    assert "no-proceed-into-occupied" in violated(routeproof.check(omitted))


SHARED = """
(relay 4AS (or 4AS (and 103T 104T) !102T 4U) !4R !4H !6R !6H) (timer 4U 30 !4AS !4R !4H !6R !6H)
(relay 6H 6R !4AS 3RWC 102T 101T 102ES) (relay 102WS (or 102WS 102T) 4AS)"""


def test_signals_that_share_an_approach_stick_share_its_timer(tmp_path):
    text = TEXT.replace("(approach 6 104 102)", "") + SHARED
    station = plant(tmp_path, text)
    assert ("4U", "6") in {(wire.variable, wire.element) for wire in station.logic.wires}
    assert routeproof.check(station).verdict == "proved"
    assert violated(routeproof.check(plant(tmp_path, text.replace("103T 104T)", "103T)"))))


def test_an_import_is_the_same_plant_and_points_to_the_same_lines(run, tmp_path):
    for path in (JUNCTION, FAULTY):
        shutil.copy(path, tmp_path)
    (tmp_path / "new").mkdir()
    assert run("import", FAULTY.name, "-o", "new/j.ilk").status == 0
    outcome = run("check", "new/j.ilk")
    assert outcome.status == 1
    assert "junction-faulty.trk:5" in outcome.out
    assert run("draw", FAULTY.name, "-o", "j.svg").status == 0


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("(relay 2CO 2PB)", "call-on aspect of signal 2"),
        ("(relay 9A 8T)", "nothing feeds relay 8T"),
        ("(relay 9A 0RAS !0BRGP)", "never told to release approach locking"),
        ("(defrmacro m 1 (relay 1A 1PB)) (m 2 3)", "macro M is given too many arguments"),
        ("(relay 3NWZ 3NL 3LS)", "switch 3 is taken to turn back"),
        ("(relay 3NWZ 3NWZ) (relay 3RWZ 3RWZ)", "both keys of switch 3"),
        ("(layout (path (ij 8 300 50) (tc 105) (ij 9 300 120))) (relay 9A 105T)", "103T over 105T"),
        ("(layout (path (ij 8 300 50) (tc 102) (ij 9 300 120)))", "103T over 102T"),
        ("(layout (path (ij 8 220 50) (tc 102) (ij 9 220 120)))", "102T over 102T"),
        ("(layout (signal 5 8 L (GYR)))", "train stops"),
        ("(layout (signal 5 8 L (GYR) nostop)) (relay 8HH 103T)", "no H or HV relay works signal 8"),
        (
            "".join(f"(layout (path (ij {n} 0 {n}0) (9 {n}0)) (signal {n} R (GYR) nostop))" for n in range(20, 32)),
            "29, 30 and 31: on track that was cut off",
        ),
    ],
)
def test_what_is_not_judged_is_said(tmp_path, more, words):
    assert words not in unjudged(plant(tmp_path, TEXT))
    assert words in unjudged(plant(tmp_path, TEXT + more))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("(load 3)", "`LOAD` is not understood"),
        ("(layout (turntable 1))", "`LAYOUT/TURNTABLE` is not understood"),
        ("(layout (signal 2 8 R (GYR)))", "stands where another does"),
        ("(layout (path (switch stem 5 0 0 0) (tc 9) (ij 9 10 0)))", "no path joins"),
        ("(relay 9A nowhere)", "no label NOWHERE"),
        ("(relay 9A (xor 1A 2A))", "is wanted here"),
        ("(relay 3NWP 101T)", "worked by the simulator"),
        ("(relay 4U nil)", "both as a relay and as a timer"),
        ("(timer 4AS 1 nil)", "both as a relay and as a timer"),
        ("(relay 4UZ 101T)", "the coil of timer 4U"),
        ("(timer 3RW 1 2PB)", "the coil of timer 3RW"),
        ("\x1a(relay 4H nil)", "end-of-file mark"),
        ("(home 2)", "takes 4 arguments"),
        ("(relay 9A", "never closed"),
        ('(include "x.trk")', "in a circle"),
        ('(include "none.trk")', "no file none.trk"),
        ("(defrmacro m 1 (m (arg 1))) (m 1)", "nested more than the limit"),
        ("(defrmacro m 1 (m (and (arg 1) (arg 1)))) (relay 9A (m 1A))", "limit"),
        (
            "".join(f"(defrmacro m{n} 1 (forms {f'(m{n + 1} 1) ' * 9}))" for n in range(9))
            + "(defrmacro m9 1 (quit)) (m0 1)",
            "400,000 forms",
        ),
        ("(relay 9A (label l0 1A) " + "".join(f"(label l{n + 1} l{n} l{n})" for n in range(30)) + ")", "contacts"),
        ("(" * 100, "limit of 80 deep"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_refused_is_named_with_its_place(tmp_path, more, words):
    with pytest.raises(InputError) as error:
        plant(tmp_path, TEXT + more)
    problem = error.value.diagnostics[0]
    assert words in problem.message
    assert problem.place.line


DIAMOND = """
(layout (path (ij 1 0 100) (tc 101) (ij 2 100 100) (tc 105) (ij 3 200 100) (tc 103) (ij 4 300 100))
        (path (ij 5 0 0) (tc 106) (ij 6 100 50) (tc 105) (120 50) (180 150) (ij 7 200 150) (tc 107) (ij 8 300 150))
        (signal 2 R (GYR) nostop) (signal 6 R (GYR) nostop) (trafficlever 1 9 0 0 0) (trafficlever 2 8 0 0 0))
(relay 2H 9NL 105T 103T %s) (relay 6H 8NL 105T 107T %s)
"""


def test_two_pieces_of_one_circuit_that_cross_are_a_diamond(tmp_path):
    station = plant(tmp_path, DIAMOND % ("", ""))
    assert [(crossing.name, crossing.section) for crossing in station.crossings.values()] == [("X1", "105T")]
    assert station.drawing.spots["crossing", "X1"] == (150, 100)
    assert ((150, 100), (120, 50), (100, 50), (0, 0)) in station.drawing.courses.values()
    assert {"no-conflicting-routes", "no-collision"} <= violated(routeproof.check(station))
    assert routeproof.check(plant(tmp_path, DIAMOND % ("!8NL", "!9NL"))).verdict == "proved"


@pytest.mark.parametrize("relay", ['4 0 0 0 0 "HV"', '4 0 0 0 0 "h"', '3 0 0 0 0 "RWZ"'])
def test_a_knob_may_work_a_signal_or_a_switch_itself(tmp_path, relay):
    assert violated(routeproof.check(plant(tmp_path, f"{TEXT} (layout (panelswitch 1 {relay}))")))


def test_only_stray_bytes_are_taken_out_of_the_name_of_a_font(tmp_path):
    more = b'(comment "ITS FACE ") (relay 9A 2PB) (comment "x")\n(layout (text "x" 1 2 FACE "\x81\x00\x03"))'
    (tmp_path / "x.trk").write_bytes(TEXT.encode() + more)
    assert "9A" in read_logic(routeproof.load(tmp_path / "x.trk").logic).circuit.relays


def test_it_survives_damage(tmp_path):
    assert fuzz(from_file(routeproof.load, tmp_path / "x.trk"), [SMALL])["result"]


@pytest.mark.parametrize(
    ("root", "signals"),
    [("duckburg/db6", 34), ("progman/progman", 30), ("islington/islingtn", 19), ("atlantic/atlantic", 50)],
)
def test_the_published_plants_are_read(data, root, signals):
    assert len(routeproof.load(data / "nxsys" / f"{root}.trk").signals) == signals


def test_the_tutorial_lacks_what_its_author_says(data):
    db4, db5 = (violated(routeproof.check(data / "nxsys" / "duckburg" / f"{name}.trk")) for name in ("db4", "db5"))
    assert {"no-point-move-under-lock", "no-proceed-into-occupied"} <= db4
    assert "no-proceed-into-occupied" in db5
