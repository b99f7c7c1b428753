"""Capacity from headways and conflicts, and how observed running compares with the plan."""

import math
import statistics
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

DAILY, PEAK = 0.5, 0.8  # the occupancy that is acceptable


def mean_headway(headways: Mapping[tuple[str, str], Fraction], mix: Mapping[str, Fraction]) -> Fraction:
    """With the trains in any order: Σ h(i, j) z(i) z(j) / z²."""
    return sum((headways[i, j] * mix[i] * mix[j] for i in mix for j in mix), Fraction(0)) / sum(mix.values()) ** 2


def conflict_rate(conflicts: Mapping[str, Collection[str]], traffic: Mapping[str, Fraction]) -> Fraction:
    """The weighted share of ordered pairs of routes that conflict, either way round or by being the same."""
    pairs = {pair for a in traffic for b in (a, *conflicts[a]) if b in traffic for pair in ((a, b), (b, a))}
    return sum((traffic[a] * traffic[b] for a, b in pairs), Fraction(0)) / sum(traffic.values()) ** 2


class Spread(NamedTuple):
    mean: float
    deviation: float


class Erlang(NamedTuple):
    k: int
    rate: float  # per second
    distance: float  # the largest gap between the fitted and the observed distribution (Kolmogorov's)


def spread(values: Sequence[float]) -> Spread:
    return Spread(statistics.fmean(values), statistics.stdev(values))


def correlation(one: Sequence[float], other: Sequence[float]) -> float | None:
    """Pearson's; there is none if either never varies."""
    return statistics.correlation(one, other) if len(set(one)) > 1 and len(set(other)) > 1 else None


def erlang(headways: Sequence[float]) -> Erlang | None:
    """By moments: k is the whole number nearest to mean² / variance."""
    mean, deviation = spread(headways)
    if deviation <= mean / 100 or mean <= 0:
        return None
    k = max(1, round((mean / deviation) ** 2))

    def below(value: float) -> float:
        x = k / mean * value
        return 1 - sum(math.exp(n * math.log(x) - x - math.lgamma(n + 1)) for n in range(k)) if x > 0 else 0

    fitted, count = [below(value) for value in sorted(headways)], len(headways)
    return Erlang(k, k / mean, max(max(share - n / count, (n + 1) / count - share) for n, share in enumerate(fitted)))
