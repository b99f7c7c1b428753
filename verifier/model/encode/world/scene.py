"""The railway at one moment, and the claims that follow from it. It knows nothing of the table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dsl.station.model import Setting
from verifier.model.encode.world.layout import JointNumber, Layout, Run
from verifier.model.encode.world.lie import Lie
from verifier.system.formula import FALSE, TRUE, Bits, Formula, all_of, any_of

ByJoint = list[Formula]


class Flow(NamedTuple):
    """Claims of some kind."""

    into: ByJoint  # the section beyond is claimed by way of this joint
    up_to: ByJoint  # the section in rear is claimed, or holds the head, and is open to this joint


@dataclass
class Scene:
    """Trains have no identity and no length: a train is a run of occupied sections, tied together at the joints."""

    layout: Layout
    lie: Lie
    at: Mapping[JointNumber, Formula]  # the section beyond this joint holds a train that came in by it
    span: Mapping[JointNumber, Formula]  # a train lies across this joint
    vehicle: Bits  # one with no driver stands in this section
    sight: Bits  # the head in this section moves on sight
    stray: Bits  # the train in this section overran a signal to get there
    over: Mapping[str, Mapping[int, Formula]]  # by signal and spot of its zone: an overrunning head is there
    running: Bits  # these and the rest are by signal
    committed: Bits
    proceed: Bits
    on_sight: Bits
    warning: Bits  # the signal gives one, or did to the train that is committed to it
    running_warned: Bits  # the train that is running at it came under one
    warned: Bits  # by section: so did the head there

    # Trains and vehicles

    @cached_property
    def occupied(self) -> dict[str, Formula]:
        """By a train."""
        return {name: any_of([self.at[entry] for entry in entries]) for name, entries in self.layout.entries.items()}

    @cached_property
    def obstructed(self) -> dict[str, Formula]:
        """By a train, or by a standing vehicle."""
        return {name: train | self.vehicle[name] for name, train in self.occupied.items()}

    @cached_property
    def goes_on(self) -> dict[str, Formula]:
        """The train in this section has its head further on."""
        return {name: any_of([self.span.get(j, FALSE) for j in exits]) for name, exits in self.layout.exits.items()}

    def trails(self, section: str) -> Formula:
        """The train in this section has its tail further back."""
        return any_of([self.span.get(entry, FALSE) for entry in self.layout.entries[section]])

    def wholly_inside(self, section: str) -> Formula:
        return ~self.goes_on[section] & ~self.trails(section)

    @cached_property
    def head(self) -> ByJoint:
        """A head that has not overrun came in by this joint, and is still in that section."""
        return [
            FALSE if section is None else all_of((self.at[entry], ~self.goes_on[section], ~self.stray[section]))
            for entry, section in zip(self.layout.numbers, self.layout.section, strict=True)
        ]

    @cached_property
    def claiming_head(self) -> ByJoint:
        """A head that moves along a platform on sight claims nothing."""
        layout = self.layout
        return [
            head & ~self.sight[layout.section[entry] or ""] if entry in layout.stands else head
            for entry, head in zip(layout.numbers, self.head, strict=True)
        ]

    def carries(self, run: Run) -> Formula:
        """This is the way of a train that came in by its entry."""
        is_open, to_an_overrun = self.lie.open(run), self.lie.overrun.open(run)
        return is_open if is_open == to_an_overrun else is_open | (self.stray[run.section] & to_an_overrun)

    def facing(self, signal: str) -> Formula:
        """Such a head is just in rear of this signal. At an open end, a train is always waiting."""
        joint = self.layout.joint_of[signal]
        if self.layout.joints[joint].rear.kind == "open":
            return TRUE
        return any_of([self.head[run.entry] & self.lie.open(run) for run in self.layout.feeders[joint]])

    def fouled(self, entry: JointNumber, taken: Callable[[Run], Formula]) -> Formula:
        """The way that is taken from this joint is fouled by something in another section."""
        return any_of(
            all_of((taken(run), self.obstructed[section], self.lies_foul(unless)))
            for run in self.layout.runs[entry]
            for section, unless in self.layout.flanks.fouls(run.way)
        )

    def lies_foul(self, unless: tuple[Setting, ...]) -> Formula:
        return ~self.lie.all_lie(unless) if unless else TRUE

    # Signals

    def authority(self, signal: str) -> Formula:
        """A train may pass it."""
        return self.proceed[signal] | self.committed[signal]

    def main(self, signal: str) -> Formula:
        """At proceed, and not on sight."""
        return self.proceed[signal] & ~self.on_sight[signal]

    # Claims

    def _flow(self, source: Callable[[str], Formula], heads: ByJoint | None = None) -> Flow:
        """Claims run from these signals and heads, as the points lie, to the next signal or the end of the track.

        A head that has come right up to that limit has nothing left to claim.
        """
        layout = self.layout
        into, up_to = [FALSE] * len(layout.joints), [FALSE] * len(layout.joints)
        for joint in layout.order:
            signal = layout.signal[joint]
            claimed = into[joint] = source(signal) if signal else up_to[joint]
            claimed_or_head = claimed | heads[joint] if heads else claimed
            for run in layout.runs[joint]:
                up_to[run.exit] |= (claimed if layout.limit[run.exit] else claimed_or_head) & self.lie.open(run)
        return Flow(into, up_to)

    def _flow_not_on_sight(self, source: Callable[[str], Formula]) -> Flow:
        heads = [head & ~self.sight[name or ""] for head, name in zip(self.head, self.layout.section, strict=True)]
        return self._flow(lambda signal: source(signal) & ~self.on_sight[signal], heads)

    @cached_property
    def claims(self) -> ByJoint:
        """Every claim but that of an overrun."""
        return self._flow(self.authority, self.claiming_head).into

    def claimed_by_a_train(self, section: str) -> Formula:
        """Overruns aside."""
        return any_of([self._every_train_claim[entry] for entry in self.layout.entries[section]])

    @cached_property
    def _every_train_claim(self) -> ByJoint:
        return self._flow(self.committed.__getitem__, self.claiming_head).into

    @cached_property
    def signal_claims(self) -> ByJoint:
        return self._flow(self.proceed.__getitem__).into

    @cached_property
    def main_signal_claims(self) -> ByJoint:
        return self._flow(self.main).into if self.on_sight else self.signal_claims

    @cached_property
    def main_claims(self) -> Flow:
        return self._flow_not_on_sight(self.authority)

    @cached_property
    def overrun_claims(self) -> ByJoint:
        """An overrunning head claims the rest of its signal's zone."""
        into = [FALSE] * len(self.layout.joints)
        for signal, heads in self.over.items():
            for spot, claimed in zip(self.layout.zones[signal], self.lie.spread(signal, None, heads), strict=True):
                into[spot.entry] |= claimed
        return into

    @cached_property
    def all_claims(self) -> ByJoint:
        if not self.over:
            return self.claims
        return [claim | overrun for claim, overrun in zip(self.claims, self.overrun_claims, strict=True)]

    def claimed(self, section: str) -> Formula:
        return any_of([self.all_claims[entry] for entry in self.layout.entries[section]])

    # Trains on their way to a signal, and the overlap that they are owed

    def overrunning(self, signal: str) -> Formula:
        return any_of(self.over.get(signal, {}).values())

    @cached_property
    def train_claims(self) -> Flow:
        return self._flow_not_on_sight(self.committed.__getitem__)

    def under_way(self, signal: str) -> Formula:
        """A train is on its way to this signal, and has not yet come to rest."""
        claims_up_to_it = self.train_claims.up_to[self.layout.joint_of[signal]]
        return any_of((claims_up_to_it, self.running[signal], self.overrunning(signal)))

    @cached_property
    def head_claims(self) -> Flow:
        return self._flow_not_on_sight(lambda signal: FALSE)

    def approaching(self, signal: str, *, committed: bool) -> Formula:
        """A train has passed the signal before, or may be `committed` to it, and has neither stopped nor overrun."""
        claims = self.train_claims if committed else self.head_claims
        return claims.up_to[self.layout.joint_of[signal]] | self.running[signal]

    def owed(self, signal: str) -> Formula:
        """This signal's zone is owed."""
        return self.main_claims.up_to[self.layout.joint_of[signal]] | self.running[signal]

    def _flow_at_full_speed(self, source: Callable[[str], Formula]) -> Flow:
        """Neither on sight nor under a warning."""
        slow = [self.sight[name or ""] | self.warned[name or ""] for name in self.layout.section]
        heads = [head & ~is_slow for head, is_slow in zip(self.head, slow, strict=True)]
        return self._flow(lambda signal: all_of((source(signal), ~self.on_sight[signal], ~self.warning[signal])), heads)

    @cached_property
    def _full_speed_claims(self) -> Flow:
        return self._flow_at_full_speed(self.authority)

    @cached_property
    def _full_speed_heads(self) -> Flow:
        return self._flow_at_full_speed(lambda signal: FALSE)

    @cached_property
    def _full_speed_trains(self) -> Flow:
        return self._flow_at_full_speed(self.committed.__getitem__)

    def _at_full_speed(self, signal: str, claims: Flow) -> Formula:
        return claims.up_to[self.layout.joint_of[signal]] | (self.running[signal] & ~self.running_warned[signal])

    def approaching_at_full_speed(self, signal: str, *, committed: bool) -> Formula:
        return self._at_full_speed(signal, self._full_speed_trains if committed else self._full_speed_heads)

    def _owed_spots(self, signal: str) -> list[Formula]:
        """Where the signal has a reduced overlap, that is all that a movement under a warning is owed."""
        owed, zone = self.owed(signal), self.lie.zones[signal]
        if signal not in self.layout.reduced:
            return [owed & in_zone for in_zone in zone]
        in_full, reduced = self._at_full_speed(signal, self._full_speed_claims), self.lie.reduced_zones[signal]
        return [(in_full & in_zone) | (owed & in_reduced) for in_zone, in_reduced in zip(zone, reduced, strict=True)]

    @cached_property
    def owed_zones(self) -> ByJoint:
        """An owed zone comes into the section beyond by this joint."""
        into = [FALSE] * len(self.layout.joints)
        for signal, spots in self.layout.zones.items():
            for spot, owed in zip(spots, self._owed_spots(signal), strict=True):
                into[spot.entry] |= owed
        return into
