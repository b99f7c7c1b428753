import time

import pytest

import routeproof
from routeproof.panel.run import Refused, Run
from routeproof.panel.server import application
from tests.routeproof.panel.serving import session_on
from tests.stations import MODELS, edited, model

HOST = {"Host": "127.0.0.1:8128"}


def test_a_refusal_names_the_cell():
    run = Run(routeproof.load(model("passing-loop")))
    run.request("A", "E")
    with pytest.raises(Refused, match=r"B-C is refused by its lock cell \(line \d+\): section TA is held by route A-E"):
        run.request("B", "C")
    run.command("block-point", "P2")
    with pytest.raises(Refused, match=r"points cell.*P2 is blocked"):
        run.request("B", "D")


def test_a_train_runs_through_and_undo_goes_back():
    run = Run(routeproof.load(model("passing-loop")))
    run.place("A")
    run.request("A", "F")
    for _ in range(6):
        run.tick()
    assert ([train.sections for train in run.now.view.trains], run.now.view.routes) == ([("TB",)], {})
    run.undo()
    assert run.now.view.routes == {"A-F": "entered"}


def test_an_injected_fault_ends_in_an_accident():
    run = Run(routeproof.load(model("passing-loop")))
    run.place("E")
    run.toggle("missed", "TA")
    run.request("A", "E")
    run.place("A")
    for _ in range(2):
        run.tick()
    assert [breach.property for breach in run.now.step.breaches] == ["no-collision"]
    with pytest.raises(Refused, match="accident"):
        run.tick()


def test_logic_is_worked_by_its_inputs():
    run = Run(routeproof.load(model("isparta-plc")))
    run.toggle("input", "ask_AC")
    for _ in range(2):
        run.tick()
    assert (run.now.view.signals, run.now.view.reverse) == ({"A": "proceed"}, {"P1"})


def test_a_step_lets_the_timers_of_a_plant_run_out():
    run = Run(routeproof.load(MODELS / "logic" / "junction.trk"))
    assert not [name for name in run.inputs() if "#" in name]
    run.stable("103T")
    for button in ("4PB", "4PB", "4_CANCEL", "4_CANCEL"):
        run.toggle("input", button)
    assert run.now.view.variables.get("4AS") != "TRUE"
    run.tick()
    assert run.now.view.variables["4AS"] == "TRUE"


def test_the_server_answers_only_its_own_page():
    with session_on(model("passing-loop")) as session:
        client = application(session, 8128).test_client()
        assert client.get("/", headers={"Host": "example.test:8128"}).status_code == 403
        assert client.post("/api/act", json={}, headers={**HOST, "Origin": "http://example.test"}).status_code == 403
        assert {
            client.get(path, headers=HOST).status_code for path in ("/server.py", "/..%2fserver.py", "/static/panel.js")
        } == {404}
        assert client.post("/api/act", data="{}", headers=HOST).status_code == 415
        for body in ("{", "[]", '{"action": 1}', "[" * 5000):
            assert client.post("/api/act", data=body, content_type="application/json", headers=HOST).status_code == 400
        for order in ({}, {"action": "request", "name": "?"}, {"action": "toggle", "kind": "lamp"}, {"action": "turn"}):
            assert client.post("/api/act", json=order, headers=HOST).json["refused"]
        assert client.get("/api/state", headers=HOST).json["station"] == "Passing loop"


def test_a_file_saved_half_way_keeps_the_last_station(tmp_path):
    (file := tmp_path / "s.ilk").write_text(edited("passing-loop"))
    with session_on(file) as session:
        file.write_text(edited("passing-loop")[:-20])
        session.refresh()
        assert (session.state()["verdict"], len(session.state()["routes"])) == ("unreadable", 8)
        file.write_text(edited("passing-loop-faulty"))
        while session.refresh() and session.state()["verdict"] == "checking":
            time.sleep(0.05)
        assert session.state()["verdict"] == "violated"
