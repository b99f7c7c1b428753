"""Random runs, and the guesses that are made from them."""

import random
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from bench.workloads import throat
from tests.verifier.prove.systems import initial_states, random_system, successors
from verifier.options import Options
from verifier.prove import Proved, Refuted, decide
from verifier.prove.claims import Claims
from verifier.prove.engines.mining import mine
from verifier.prove.engines.mining.lanes import Lanes
from verifier.prove.engines.mining.sampling import samples
from verifier.prove.induction.batches import LOT, in_lots
from verifier.prove.solvers.meter import Meter
from verifier.system.graph import Goal, Lemma, System


@given(seed=st.integers(0, 2**32))
def test_each_lane_is_an_evaluation_of_the_system(seed):
    (system, _), rng, runs = random_system(seed), random.Random(seed), 5
    for width in range(4, 9):
        system.all(2 * node + rng.randrange(2) for node in rng.sample(range(1, len(system.gates)), width))
    leaves = rng.sample(sorted(system.names), len(system.names) - 1)
    wanted = rng.sample(range(2 * len(system.gates)), rng.randint(0, len(system.gates)))
    lanes, values = Lanes(system, leaves, wanted, runs), [rng.getrandbits(runs) for _ in leaves]
    found = lanes.picker(wanted)(lanes.evaluate(values))
    for run in range(runs):
        expected = system.evaluate(leaf for leaf, bits in zip(leaves, values, strict=True) if bits >> run & 1)
        assert [bits >> run & 1 for bits in found] == [expected[literal] for literal in wanted]


@given(seed=st.integers(0, 2**32))
def test_every_sampled_state_is_reachable(seed):
    system, _ = random_system(seed)
    reachable = layer = initial_states(system)
    while layer := {after for state in layer for _, after in successors(system, state)} - reachable:
        reachable = reachable | layer
    true, states = samples(system, [2 * node for node in system.next], cycles=14)
    assert states
    for bit in range(0, states.bit_length(), 97):
        if states >> bit & 1:
            assert frozenset(node for node in system.next if true[2 * node] >> bit & 1) in reachable


def token_rings(rings, faulty=False):
    """In each, a token is in one of three places, and moves on when it is told to. A lamp is lit while it is in two."""
    system, lit = System(), 0
    for ring in range(rings):
        go = system.input(f"go {ring}")
        places = [system.latch(f"place {ring} {n}", int(n == 0 or (faulty and n == 1))) for n in range(3)]
        for before, place in zip([places[-1], *places], places, strict=False):
            system.update(place, system.both(system.both(go, before) ^ 1, system.both(go ^ 1, place) ^ 1) ^ 1)
        lamp = system.latch(f"lamp {ring}")
        system.update(lamp, system.both(system.both(places[2], places[0]), lit ^ 1))
        system.goals.append(Goal("dark", str(ring), lamp ^ 1))
        lit = lamp
    return system


def mined(system):
    return [Lemma(kind, "", clause) for kind, clause in mine(system, system.latches().values())]


def test_mined_guesses_make_a_goal_inductive():
    system, options = token_rings(1), Options("kind", depth=1)
    assert not isinstance(decide(system, (), options), Proved)
    assert isinstance(decide(system, mined(system), options, guessed=True), Proved)


def test_mined_guesses_do_not_hide_a_fault():
    system = token_rings(1, faulty=True)
    assert isinstance(decide(system, mined(token_rings(1)), Options(), guessed=True), Refuted)


def test_lots_hold_every_claim_and_keep_neighbours_together():
    system = System()
    latches = [system.latch(str(n)) for n in range(3 * LOT)]
    for latch in latches:
        system.update(latch, latch ^ 1)
    random.Random(0).shuffle(latches)
    claims = Claims(system, (), zip(latches, latches[1:], strict=False), (), Meter(None))
    lots = in_lots(claims, ())
    along = [lots[claim] for claim in sorted(claims.alive)]
    assert set(along) == {0, 1, 2}
    assert along in (sorted(along), sorted(along, reverse=True))


def test_a_late_literal_is_counted_in_the_state_after_its_step():
    system = System()
    pressed, lamp = system.input("press"), system.latch("lamp")
    system.update(lamp, pressed)
    true, states = samples(system, [lamp], late=[pressed])
    assert true[pressed] == true[lamp] not in (0, states)


def test_the_program_of_routes_over_many_points_needs_no_pdr(run):
    Path("throat.ilk").write_text(throat(3))
    assert run("export", "throat.ilk", "--to", "st", "-o", "throat.st").status == 0
    assert run("check", "throat.st.ilk", "--engine", "kind", "--depth", 1).status == 0


def test_a_fact_that_is_never_seen_is_accounted_for_by_its_occasion():
    system = System()
    a, b = system.latch("a"), system.latch("b")
    buttons = [system.input("press a"), system.input("press b")]
    pressed, luck = system.both(buttons[0] ^ 1, buttons[1] ^ 1) ^ 1, [system.input(f"luck {n}") for n in range(40)]
    fact = system.latch("fact")
    system.update(fact, system.all([pressed, *luck]))
    for latch, button in zip((a, b), buttons, strict=True):
        system.update(latch, system.both(button, system.all([a, b, fact]) ^ 1))

    def covers(**occasions):
        return [set(clause) for kind, clause in mine(system, [a, b], [fact], **occasions) if kind == "cover"]

    assert {fact ^ 1, a, b} not in covers()
    assert {fact ^ 1, a, b} in covers(occasions={fact: pressed})
