"""A progress line for loops that turn out to be long."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
QUIET_SECONDS = 3.0


def progress(steps: Sequence[T], label: str) -> Iterator[T]:
    """Yield the steps. After a few seconds, report the share done on standard error."""
    due, spoke = time.monotonic() + QUIET_SECONDS, False
    for done, step in enumerate(steps):
        if time.monotonic() >= due:
            print(f"\r{label}: {done / len(steps):.0%}", end="", file=sys.stderr, flush=True)
            due, spoke = time.monotonic() + 0.5, True
        yield step
    if spoke:
        print(f"\r{label}: 100%", file=sys.stderr)
