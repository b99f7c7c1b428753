"""A certificate of a relay plant may date from before its switches obeyed a pulse."""

from dataclasses import replace

from dsl.station.model import Station
from dsl.text.not_judged import NotJudged
from verifier.certificate.format import Certificate, fingerprint
from verifier.certificate.format1 import RENEW

BLIND = (
    "this certificate takes a control relay that picks and drops within one scan to throw no switch, "
    "and any traffic lever to have left normal as the plant was loaded"
)


def as_certified(station: Station, certificate: Certificate) -> tuple[Station, list[NotJudged]]:
    """The reading of the plant that the certificate is about, and what that reading leaves out."""
    if station.logic and station.logic.earlier:
        then = replace(station, logic=station.logic.earlier)
        if fingerprint(then) == certificate.station != fingerprint(station):
            return then, [NotJudged("old-certificate", BLIND, RENEW)]
    return station, []
