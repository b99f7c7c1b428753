"""Noticing that a station's files have been saved."""

import os
from collections.abc import Iterable
from time import sleep

SETTLE = 0.05  # seconds for which files must stay as they are, since editors save in several steps


def _stamp(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Watch:
    def __init__(self, paths: Iterable[str]) -> None:
        self._stamps: dict[str, object] = {}
        self.add(paths)

    def add(self, paths: Iterable[str]) -> None:
        for path in paths:
            self._stamps.setdefault(path, _stamp(path))

    def changed(self) -> bool:
        """Since the last time that this was true."""
        changed = False
        while (now := {path: _stamp(path) for path in self._stamps}) != self._stamps:
            self._stamps, changed = dict(now), True
            sleep(SETTLE)
        return changed
