"""Seeded damage to valid inputs, and a limit on the time that they may take."""

import random
import signal
from contextlib import contextmanager

_EXTREMES = [bytes(4), b"\xff" * 4, b"\x7f\xff\xff\xff", b"\0\0\0\1", b"\1\0\0\0", b"\0\1\0\0", b"\xff\xff"]


class TooSlow(BaseException):
    """Not an Exception, which a reader would take for a damaged file."""


@contextmanager
def time_limit(seconds=5):
    """In processor time, so that a busy machine fails nothing. It catches hangs, and measures no speed."""

    def stop(*_):
        raise TooSlow

    if not hasattr(signal, "SIGPROF"):  # Windows
        yield
        return
    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def mutants(data, count, seed=0, pieces=_EXTREMES):
    """Most changes fall near the ends, where the headers are."""
    chance = random.Random(seed)
    for _ in range(count):
        changed = bytearray(data)
        for _ in range(chance.choice((1, 1, 2, 4))):
            reach = min(len(changed), chance.choice((64, 400, len(changed))))
            at = chance.choice((1, 1, -1)) * chance.randrange(reach or 1) % (len(changed) or 1)
            piece, span = chance.choice(pieces), chance.randrange(1, 40)
            match chance.randrange(7):
                case 0 | 1:
                    changed[at : at + 1] = bytes([chance.randrange(256)])
                case 2 | 3:
                    changed[at : at + len(piece)] = piece
                case 4:
                    changed[at:at] = piece * chance.choice((1, 20_000))
                case 5:
                    changed[at:at] = changed[at : at + span] * chance.choice((1, 400))
                case _:
                    del changed[at : chance.choice((at + span, None))]
        yield bytes(changed)
