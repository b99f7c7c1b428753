"""Proofs and counterexamples for transition systems. Nothing here knows of railways."""

from verifier.engines.outcomes import Outcome, Proved, Refuted, Undecided
from verifier.engines.reach import reach
from verifier.engines.strategy import decide

__all__ = ["Outcome", "Proved", "Refuted", "Undecided", "decide", "reach"]
