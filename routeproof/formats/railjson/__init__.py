"""Layouts and routes in JSON: OSRD's RailJSON, and the simulations of ts2."""

import json
from pathlib import Path

from dsl.diagnostics import Diagnostic, InputError, Place
from dsl.model import Station
from dsl.text import read_text
from routeproof.formats.railjson import osrd, ts2
from routeproof.formats.railjson.fields import Fields


def read(path: Path) -> Station:
    notes, file = list[str](), str(path)
    try:
        document = json.loads(read_text(path, notes))
    except json.JSONDecodeError as error:
        raise InputError(
            Diagnostic("syntax", f"this is not JSON: {error.msg}", Place(file, error.lineno, error.colno))
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            Diagnostic("limit", "this JSON is nested too deeply, or has an enormous number", Place(file))
        ) from None
    for key, reader in (("track_sections", osrd.read), ("trackItems", ts2.read)):
        if isinstance(document, dict) and key in document:
            return reader(Fields(document, Place(file)), path.stem, notes)
    message = "this is neither RailJSON, which has `track_sections`, nor a ts2 simulation, which has `trackItems`"
    raise InputError(Diagnostic("format", message, Place(file)))
