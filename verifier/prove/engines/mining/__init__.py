"""Guesses from random runs: `lanes` and `sampling` make the runs, and `guesses` questions their `sightings`."""

from verifier.prove.engines.mining.guesses import mine
from verifier.prove.engines.mining.sampling import samples

__all__ = ["mine", "samples"]
