"""The encodings of a large circuit, against a search through every order in which its relays can move."""

import json
import random
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import routeproof
from dsl.logic.interpret import initial, scan
from dsl.logic.read.relay import program_of, read_circuit
from dsl.logic.relays import circuit as circuits
from dsl.logic.relays.circuit import conducts
from dsl.logic.relays.settle import settle
from tests.stations import violated
from tests.verifier.model.test_encoding_against_simulator import compare
from verifier.check.logic import provers
from verifier.model.encode import encode
from verifier.model.encode.logic import relays
from verifier.system.formula import Builder, constant
from verifier.system.graph import System

INPUTS = ("a", "b")
many = settings(max_examples=6 * settings().max_examples)


def network(rng, names, depth=2):
    if not depth or rng.random() < 0.25:
        return rng.choice(("", "", "not ")) + rng.choice(names)
    return "(" + rng.choice((" and ", " or ")).join(network(rng, names, depth - 1) for _ in range(2)) + ")"


def random_circuit(rng, *, as_written=False, timers=False):
    names = [f"r{n}" for n in range(rng.randint(2, 6))]
    lines = ["input a, b", *["order as written"] * as_written]
    for index, name in enumerate(names):
        among = [*INPUTS, *(names if rng.random() < 0.5 else names[: index + 1])]
        trait = rng.choice(("", "", "", "slow to pick", "slow to drop", "starts up"))
        kind = rng.choice(("relay", "relay", "relay", "latched", *["timer"] * timers))
        coil = network(rng, among)
        lines.append(
            f"{kind} {name} {trait} = " + (f"set {coil}, reset {network(rng, among)}" if kind == "latched" else coil)
        )
    rng.shuffle(names)
    for _ in range(0 if as_written else rng.choice((0, 0, 0, 1, 1, 3))):
        lines.append("order {} before {}".format(*sorted(rng.sample(names, 2), key=names.index)))
    return "\n".join(lines)


def every_order(circuit, values, *, waiting=True):
    """The states that the relays can pass through, each with those that can come next."""
    names, graph = list(circuit.relays), {}
    pending = [tuple(values[name] for name in names)]
    while pending:
        if (state := pending.pop()) in graph:
            continue
        now = values | dict(zip(names, state, strict=True))
        turns = {
            name: waiting and (relay.slow_to_drop if now[name] else relay.slow_to_pick)
            for name, relay in circuit.relays.items()
            if conducts(circuit.coils[name], now) != now[name]
        }
        first = [name for name, turn in turns.items() if turn == min(turns.values())]
        able = [name for name in first if circuit.relays[name].after.isdisjoint(first)]
        moves = [
            {n for n, moves in zip(able, bits, strict=True) if moves} for bits in product((0, 1), repeat=len(able))
        ]
        graph[state] = [tuple(now[name] ^ (name in moving) for name in names) for moving in moves if moving]
        pending += graph[state]
    return graph


def rests(circuit, graph):
    return [dict(zip(circuit.relays, state, strict=True)) for state, onward in graph.items() if not onward]


def random_values(rng, circuit):
    return {name: rng.getrandbits(1) for name in (*INPUTS, *circuit.relays)}


@many
@given(st.integers(0, 2**32), st.sampled_from((1, 2, relays.PASSES)))
def test_a_relay_that_is_in_no_doubt_ends_one_way_in_every_order(seed, passes):
    rng = random.Random(seed)
    circuit = read_circuit(random_circuit(rng), "x.relay")
    for values in (random_values(rng, circuit) for _ in range(6)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(relays, "PASSES", passes)
            rest = relays.the_one_rest(circuit, {name: constant(bool(value)) for name, value in values.items()})
        sure = {name: up.literal for name, up in rest.up.items() if not rest.in_doubt[name].possible}
        ends = rests(circuit, every_order(circuit, values))
        assert all(end[name] == up for end in ends for name, up in sure.items())
        assert len(sure) < len(circuit.relays) or len(ends) == 1


@many
@given(st.integers(0, 2**32))
def test_the_prover_may_choose_any_rest_that_some_order_comes_to(seed):
    rng = random.Random(seed)
    circuit = read_circuit(random_circuit(rng, as_written=True), "x.relay")
    values, system = random_values(rng, circuit), System()
    rest = relays.any_rest(Builder(system), circuit, {name: constant(bool(v)) for name, v in values.items()}, INPUTS)
    nodes, graph = {name: node for node, name in system.names.items()}, every_order(circuit, values, waiting=False)
    moved = [name for index, name in enumerate(circuit.relays) if any(state[index] != values[name] for state in graph)]

    def is_possible(end):
        chosen = [nodes[f"{relays.ENDS_OTHERWISE}:{name}"] for name in end if end[name] != values[name]]
        return system.evaluate([*chosen, *(nodes[f"{relays.MOVES}:{name}"] for name in moved)])[rest.possible.literal]

    assert all(map(is_possible, rests(circuit, graph)))
    unsettled = [dict(zip(circuit.relays, state, strict=True)) for state, onward in graph.items() if onward]
    assert not any(map(is_possible, unsettled))
    program = program_of(circuit, "x")
    after = scan(program, initial(program) | values, {name: values[name] for name in INPUTS})
    if not any(after[alarm] for alarm in program.alarms["relays-settle"].values()):
        assert {name: after[name] for name in circuit.relays} in rests(circuit, graph)


@many
@given(st.integers(0, 2**32))
def test_what_is_taken_from_the_written_order_is_true_of_it(seed):
    rng = random.Random(seed)
    traits, names = ("", "", "starts up", "slow to drop"), ["a", "b", "p0", "p1", "p2", "s0", "s1"]
    repeaters = [f"relay p{n} {rng.choice(traits)} = {network(rng, names[: 2 + n], n % 2)}" for n in range(3)]
    sticks = [f"relay s{n} = s{n} and {network(rng, names[2:4], 0)} or {network(rng, names[1:])}" for n in range(3)]
    lines = rng.sample([*repeaters, *sticks], 6)
    circuit = read_circuit("\n".join(["order as written", "input a, b", *lines]), "x.relay")
    before = initial(program_of(circuit, "x"))
    for _ in range(8):
        values, system = before | {name: rng.getrandbits(1) for name in INPUTS}, System()
        real = settle(circuit, before, values)
        if real.restless:
            return
        rest = relays.any_rest(Builder(system), circuit, {name: constant(bool(v)) for name, v in values.items()}, ())
        kinds = {name: relays.MOVES if up == values[name] else relays.ENDS_OTHERWISE for name, up in real.moved.items()}
        chosen = {f"{kind}:{name}" for name, kind in kinds.items()}
        assert system.evaluate(node for node, name in system.names.items() if name in chosen)[rest.possible.literal]
        before = values | real.moved


LINE = 'track open W -- T0 -- A> -- T1 -- buffer\nlogic "x.relay" {\n input %s = T1 clear\n output %s = A proceed\n}'


def station(folder, text, clear="clear", green="green"):
    (folder / "x.relay").write_text(text)
    (folder / "x.ilk").write_text(LINE % (clear, green))
    return routeproof.load(folder / "x.ilk")


def test_random_circuits_that_are_proved_either_way_run_as_the_simulator_does(tmp_path, monkeypatch):
    """With no closer look, so that the second proof is that of the quick encoding, which is the one compared."""
    monkeypatch.setattr(provers, "followed_move_by_move", lambda station: None)
    agreed = 0
    for seed in range(20):
        text = random_circuit(random.Random(seed), timers=True) + "\nrelay green = r1 and a"
        text += "\noutput " + ", ".join(read_circuit(text, "x.relay").relays)
        verdicts = []
        for few in (30, 0):
            monkeypatch.setattr(circuits, "FEW_RELAYS", few)
            monkeypatch.setattr(circuits, "FEW_IF_SOME_WAIT", few)
            verdicts.append(routeproof.check(large := station(tmp_path, f"{text}\n# {few}", "a"), timeout=20).verdict)
        assert verdicts[1] in (verdicts[0], "unknown"), text
        if verdicts == ["proved", "proved"]:
            agreed += not compare(large, seed, runs=2, cycles=15)
    assert agreed >= 2


def chain(length):
    repeaters = [f"relay r{n} = r{n - 1} and clear" for n in range(1, length)]
    return "\n".join(["input clear, button", "relay r0 = button", *repeaters, f"relay green = r{length - 1} and clear"])


@pytest.mark.parametrize("order", ["", "\norder as written"])
def test_the_encoding_grows_with_the_contacts(tmp_path, order):
    small, large = (len(encode(station(tmp_path, chain(n) + order)).system.gates) for n in (500, 5000))
    assert large < 11 * small


RACE = "\nrelay x = button and not y and not x2\nrelay x2 = x2 and button or x\nrelay y = button and not x2"


@pytest.mark.parametrize("length", [3, 250])
def test_only_a_race_that_can_reach_an_output_stands_in_the_way(tmp_path, length):
    idle = routeproof.check(station(tmp_path, chain(length) + RACE))
    assert idle.verdict == "proved"
    [finding] = [finding for finding in idle.findings if finding.code == "idle-race"]
    assert {"x2", "y"} <= {element.name for element in finding.related}
    telling = routeproof.check(station(tmp_path, chain(length) + " and y" + RACE))
    assert violated(telling) == {"no-relay-race"}
    [story] = [item.story for item in telling.properties if item.story]
    assert {"x2", "y"} <= {element.name for element in story.blame.related}
    ordered = chain(length) + " and y" + RACE + "\norder y before x"
    assert routeproof.check(station(tmp_path, ordered)).verdict == "proved"


@pytest.mark.parametrize("length", [1, 250])
@pytest.mark.parametrize(
    ("orders", "is_safe"),
    [
        ("other before late", False),
        ("other before late\norder stick before idle", False),
        ("stick before late", True),
        ("stick before other before late", True),
        ("stick before other\norder other before late", True),
    ],
)
def test_a_relay_waits_only_for_those_that_are_ordered_before_it(tmp_path, length, orders, is_safe):
    text = f"""{chain(length)} or late and not stick
        relay other = button
        relay idle = button
        relay late = button
        relay stick = button and not late or stick
        order {orders}"""
    result = routeproof.check(station(tmp_path, text))
    assert result.verdict == "proved" if is_safe else "no-relay-race" in violated(result)


def test_a_proof_says_what_it_takes_from_the_written_order(tmp_path):
    for order, codes in (("", {"settled-outputs"}), ("order as written", {"settled-outputs", "repeaters-first"})):
        result = routeproof.check(station(tmp_path, f"{chain(2)}\n{order}"))
        assert result.verdict == "proved"
        assert {item.code for item in result.assumptions} & {"settled-outputs", "repeaters-first"} == codes


def test_relays_that_buzz_for_good_are_not_proved_in_the_order_written(tmp_path):
    buzzer = "\nrelay on = button or on\nrelay buzz = %s and not buzz\norder as written"
    held = routeproof.check(station(tmp_path, chain(2) + " or buzz and clear" + buzzer % "on and not clear and button"))
    assert (held.verdict, [f.severity for f in held.findings if f.code == "restless"]) == ("proved", ["warning"])
    for_good = routeproof.check(station(tmp_path, chain(2) + " or buzz and clear" + buzzer % "on and not clear"))
    assert (for_good.verdict, [f.severity for f in for_good.findings if f.code == "restless"]) == ("unknown", ["error"])


def test_relays_that_may_buzz_do_not_hide_one_that_may_not(tmp_path):
    text = f"""{chain(2)} or (allowed or buzz) and clear
        input other
        relay on = other or on
        relay allowed may buzz = on and not allowed
        relay a one scan late = button
        relay b one scan late = a and button
        relay late = b or late
        relay buzz = late and not buzz
        order as written"""
    result = routeproof.check(station(tmp_path, text))
    assert (result.verdict, [f.severity for f in result.findings if f.code == "restless"]) == ("unknown", ["error"])


def test_a_relay_that_may_buzz_is_covered_while_it_does(tmp_path):
    text = """order as written
        input clear, button, other
        relay on = other or on
        relay buzz may buzz = on and not buzz
        relay green = button and %s"""
    assert routeproof.check(station(tmp_path, text % "clear and not buzz")).verdict == "proved"
    assert routeproof.check(station(tmp_path, text % "(clear or buzz)")).verdict != "proved"


def test_a_fault_that_only_another_order_shows_is_neither_proved_nor_violated(tmp_path):
    text = """order as written
        input clear, button
        relay first = button
        relay second = button
        relay wrong = wrong or second and not first and button
        relay green = button and (clear or wrong and first)"""
    text = text.replace("relay second = button", "relay second = button and first or button and not clear")
    assert routeproof.check(station(tmp_path, text)).verdict == "unknown"


def suspected(spares):
    """Only the quick method sees `stuck` pick."""
    lines = [chain(1) + " or stuck", "output green", "relay stuck = stuck or r0 and not r0"]
    return "\n".join([*lines, *(f"relay spare{n} = false" for n in range(spares))])


def test_a_race_that_is_only_suspected_is_looked_at_move_by_move(run, tmp_path):
    station(tmp_path, suspected(28))
    assert run("evidence", "x.ilk", "--out", "out").status == 0
    assert run("recheck", "out/certificate.json", "x.ilk").status == 0
    certificate = json.loads((tmp_path / "out" / "certificate.json").read_text(encoding="utf-8"))
    assert certificate["options"].pop("move_by_move")
    (tmp_path / "quick.json").write_text(json.dumps(certificate))
    assert run("recheck", "quick.json", "x.ilk").status == 1


def test_a_circuit_too_large_for_that_stays_unknown(tmp_path):
    result = routeproof.check(station(tmp_path, suspected(198)))
    assert result.verdict == "unknown"
    assert "may race" in result.properties[0].details[0]


def test_equiv_looks_closer_too(run, tmp_path):
    (tmp_path / "a.relay").write_text(suspected(28))
    (tmp_path / "b.relay").write_text("input clear, button\noutput green\nrelay green = button and clear")
    assert run("equiv", "a.relay", "b.relay").status == 0
