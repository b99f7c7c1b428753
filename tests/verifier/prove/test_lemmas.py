"""Each family of lemmas is true of a correct station, and can be false: none is a tautology, and none is trusted."""

from functools import cache

import pytest

import routeproof
from tests.stations import edited
from verifier.model.encode import encode
from verifier.options import Options
from verifier.prove import Proved, Refuted, decide, lemmas
from verifier.prove.solvers.meter import Meter
from verifier.prove.solvers.unroll import Unrolling
from verifier.system.cones import Graph
from verifier.system.graph import Lemma

FAMILIES = [family.__name__ for family in (*lemmas.OF_THE_WORLD, *lemmas.OF_THE_TABLE, *lemmas.OF_CLAIMS)]
VIA = """track buffer -- T0 -- A> -- T1 -- B> -- T2 -- T3 -- buffer
route R from A to buffer via B { clear T1, T2, T3 }"""
STRETCH = """track open -- T0 -- T1 -- A> -- <B -- T2 -- buffer
route Out from B to open { lock T1, T0 }"""
EARLY = edited("lesson-4", "after T0", "after T1")
CONFLICTS = edited(
    "conditional-fouling",
    *("clear T3 or P3 reverse", "clear T3 or P3 reverse; conflicts B-Yard or P3 reverse"),
    *("lock T3, TY", "conflicts A-East; lock T3, TY"),
)
PLATFORM_IN_OVERLAP = """track buffer -- T0 -- A> -- T1 -- B> -- T2 -- T3 -- buffer
platform 1 over T2, T3
require overlap 1 section
route A-B from A to B { lock T1; overlap { lock T2, T3 } }
route B-End from B to buffer { lock T2, T3 }"""
FOULED_OVERLAP = """track buffer -- T0 -- A> -- T1 -- B> -- P.normal
track P.toe -- T3 -- buffer
track P.reverse -- T4 -- T5 -- buffer
point P in T2
section T5 fouls P
require overlap 1 section
route A-B from A to B { lock T1; overlap { lock T2, T5; points P normal } }"""
FOUL_BY_ANOTHER_WAY = """track buffer -- T0 -- A> -- D.a
track D.b -- T2 -- buffer
track buffer -- T3 -- B> -- E.a
track E.b -- T5 -- buffer
track buffer -- F.a
track F.b -- buffer
derailer D in T1; derailer E in T4; derailer F in T4
section T4 fouls D unless F normal
route A-2 from A to buffer { lock T1, T2; clear T4; points D reverse; conflicts B-5 }
route B-5 from B to buffer { lock T4, T5; points E reverse; conflicts A-2 }"""
VIA_WITH_AN_OVERLAP = """track buffer -- T0 -- A> -- T1 -- B> -- <C -- T2 -- T3 -- buffer
require overlap 1 section
faults section
route R from A to buffer via B { lock T1, T2, T3 }"""
OVERRUN_BESIDE_A_DIAMOND = """track buffer -- T0 -- A> -- X.a1
track X.b1 -- buffer
track buffer -- T2 -- C> -- T3 -- D> -- T4 -- X.a2
track X.b2 -- buffer
crossing X in TX
require overlap 1 section
require flank
allow shared overlaps
route A-X from A to buffer { lock TX; clear T4 }
route C-D from C to D { lock T3; overlap { lock T4, TX } }"""
STATIONS = [
    VIA_WITH_AN_OVERLAP,
    OVERRUN_BESIDE_A_DIAMOND,
    FOUL_BY_ANOTHER_WAY,
    FOULED_OVERLAP,
    CONFLICTS,
    PLATFORM_IN_OVERLAP,
    VIA,
    STRETCH,
    EARLY,
    *map(edited, ("overlap", "right-side-faults", "single-line", "flank-both-ways", "crossover")),
    *map(edited, ("platform", "overlap-warning", "conditional-flank")),
]


@cache
def proved_lemmas():
    found = {}
    for text in STATIONS:
        encoding = encode(routeproof.loads(text))
        guesses = list(lemmas.candidates(encoding))
        outcome = decide(encoding.system, guesses, Options())
        assert isinstance(outcome, Proved)
        kept = set(map(frozenset, outcome.invariant))
        for guess in guesses:
            if frozenset(guess.clause) - {0} in kept:
                found.setdefault(guess.family, []).append((encoding.system, guess.clause))
    return found


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_is_proved_and_fails_in_some_state(family):
    def can_fail(system, clause):
        state = Unrolling(Graph(system), "sat", Meter(), initial=False)
        return state.solver.solve([-literal for literal in state.clause(0, clause)])

    assert any(can_fail(*lemma) for lemma in proved_lemmas()[family])


@pytest.mark.parametrize(("name", "answer"), [("passing-loop", Proved), ("passing-loop-faulty", Refuted)])
def test_false_lemmas_change_no_verdict(name, answer):
    encoding = encode(routeproof.loads(edited(name)))
    lies = [Lemma("lie", signal, ((~latch).literal,)) for signal, latch in encoding.world.now.proceed.items()]
    outcome = decide(encoding.system, [*lies, *lemmas.candidates(encoding)], Options())
    assert isinstance(outcome, answer)
    assert not {lie.clause for lie in lies} & set(getattr(outcome, "invariant", ()))
