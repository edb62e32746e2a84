"""Keeping Python's cycle collector out of work that builds millions of lasting objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARELY = (20_000, 10, 1_000)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Young garbage is still collected. To walk all that lasts can take a third of the time."""
    usual = gc.get_threshold()
    if not usual[0] or usual == _RARELY:  # it is off, or another block will put it back
        yield
        return
    gc.set_threshold(*_RARELY)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
