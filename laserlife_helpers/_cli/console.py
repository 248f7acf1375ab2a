"""Writing to the terminal: safe text, and progress."""

import os
import sys
import time
from typing import TextIO

from .._models.progress import Listener
from .._models.wording import printable
from .._output.spelling import spelled

QUIET_SECONDS = 2
_LARGE_FILE_BYTES = 20e6


def shown(text: str, stream: TextIO | None = None) -> str:
    """With no control character, and none that the stream, or standard output, cannot encode."""
    return spelled(printable(text), getattr(stream or sys.stdout, "encoding", None) or "utf-8")


def announce_reading(path: str) -> None:
    if os.path.isfile(path) and (size := os.path.getsize(path)) > _LARGE_FILE_BYTES:
        print(f"Reading {size / 1e6:.0f} MB", file=sys.stderr)


def progress() -> Listener:
    """Prints steps on standard error, spaced in time, so that a quick run shows none."""
    last = time.monotonic()

    def say(step: str) -> None:
        nonlocal last
        if time.monotonic() - last >= QUIET_SECONDS:
            print(shown(f"Working: {step}", sys.stderr), file=sys.stderr)
            last = time.monotonic()

    return say
