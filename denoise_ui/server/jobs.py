"""Long work in the background, which reruns and clicks do not disturb.

Jobs take turns after each tile, and every second within a slow one. So a short job never waits for the end
of a long one, and pages compete with at most one job.
"""

import logging
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any, Generic, Literal, TypeVar

from denoise_core.support import at_checkpoints

from . import cache, memory, visitors
from .scheduling import FairSemaphore

Result = TypeVar("Result")
JobFunction = Callable[[Callable[[float], None]], Result]  # given a function to tell the share done

_KEPT = 3  # jobs for each visitor, so that a result survives moving a slider and back
_LONGEST_TURN = 1.0  # seconds; most tiles end sooner, and so free their memory before the next job's turn
_LOOK_FOR_THE_TAB = 1.0  # seconds; nothing announces that a tab is back

_turns = FairSemaphore(1, patience=5.0)  # a plugin may never pass a checkpoint
_queues: weakref.WeakSet["JobQueue"] = weakref.WeakSet()


class _Cancelled(BaseException):
    """Not an Exception, which a plugin or a decoder might catch."""


class Job(Generic[Result]):
    def __init__(self, work: JobFunction[Result], needs: memory.Need, delay: float = 0.0) -> None:
        """A `delay` lets a moving slider come to rest."""
        self.state: Literal["running", "done", "cancelled", "failed"] = "running"
        self.share = 0.0
        self.result: Result | None = None
        self.problem = ""
        self._needs, self._visitor = needs, visitors.current()
        self._is_wanted, self._cancelled, self._woken = True, threading.Event(), threading.Event()
        self._seconds, self._turn_began = 0.0, time.monotonic()
        self._thread = threading.Thread(target=self._run, args=(work, delay), name="job", daemon=True)
        self._thread.start()

    @property
    def seconds_left(self) -> float | None:
        """An estimate from the speed so far, or None at the start."""
        return self._seconds * (1 - self.share) / self.share if self.share and self._seconds > 1 else None

    @property
    def is_paused(self) -> bool:
        return not (self._is_wanted and visitors.is_connected(self._visitor))

    def pause(self) -> None:
        self._is_wanted = False

    def resume(self) -> None:
        self._is_wanted = True
        self._woken.set()

    def cancel(self) -> None:
        """This has no effect on work that has ended."""
        if self.state == "running":
            self.state = "cancelled"
        self._cancelled.set()
        self._woken.set()

    def discard(self) -> None:
        """Also drop the result, because the Cancel button may keep this job alive for a long time."""
        self.cancel()
        self.result = None

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _run(self, work: JobFunction[Result], delay: float) -> None:
        try:
            self._cancelled.wait(delay)
            self._await_turn()
            result = self._compute(work)
            cache.freeze(result)
            if not self._cancelled.is_set():
                self.result, self.share, self.state = result, 1.0, "done"
        except _Cancelled:
            self.state = "cancelled"
        except Exception as error:
            self.problem, self.state = _in_words(error), "failed"
        finally:
            _turns.end()
        memory.release_to_system()

    def _compute(self, work: JobFunction[Result]) -> Result:
        with (
            at_checkpoints(self._pass_a_long_turn),
            memory.room_for(sum(self._needs), "The whole picture", is_lasting=True, ignoring=0) as promise,
        ):

            def tell(share: float) -> None:
                self.share = min(share, 1.0)
                promise.size = self._needs.result * (1 - self.share)
                self._pass_turn()

            promise.size = self._needs.result  # each step reserves its own working memory
            return work(tell)

    def _pass_a_long_turn(self) -> None:
        if self._cancelled.is_set() or time.monotonic() - self._turn_began > _LONGEST_TURN:
            self._pass_turn()

    def _pass_turn(self) -> None:
        self._seconds += time.monotonic() - self._turn_began
        _turns.end()
        self._await_turn()

    def _await_turn(self) -> None:
        """While its tab is away, the job rests. It is cancelled when the session ends."""
        while self.is_paused and not self._cancelled.is_set():
            self._woken.wait(_LOOK_FOR_THE_TAB)
            self._woken.clear()
        if self._cancelled.is_set():
            raise _Cancelled
        _turns.begin()
        self._turn_began = time.monotonic()


def _in_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return memory.in_words(error)
    if isinstance(error, ValueError):
        return str(error)
    logging.getLogger(__name__).error("A background job failed.", exc_info=error)
    return f"It failed unexpectedly ({type(error).__name__}); the server's log has the details."


class JobQueue:
    """One visitor's jobs, by key. The one last asked for runs; the others pause where they are."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job[Any]] = {}  # the one last asked for is last
        self._lock = threading.Lock()
        weakref.finalize(self, _cancel_all, self._jobs)
        _queues.add(self)

    def find(self, key: str) -> Job[Any] | None:
        """The job of this key, which goes on if it was paused."""
        with self._lock:
            if key in self._jobs:
                self._bring_forward(key, self._jobs.pop(key))
            return self._jobs.get(key)

    def start(
        self, key: str, work: JobFunction[Result], needs: memory.Need, delay: float = 0.0
    ) -> Job[Result]:
        with self._lock:
            if old := self._jobs.pop(key, None):
                old.discard()
            self._keep(_KEPT - 1)
            self._bring_forward(key, job := Job(work, needs, delay))
            return job

    def running(self) -> Job[Any] | None:
        with self._lock:
            going = (job for job in self._jobs.values() if job.state == "running" and not job.is_paused)
            return next(going, None)

    def pause_all_but(self, key: str) -> None:
        with self._lock:
            for other in self._jobs.keys() - {key}:
                self._jobs[other].pause()

    def clear(self) -> None:
        with self._lock:
            self._keep(0)

    def give_up_earlier(self) -> None:
        """Also a paused job, which may hold a tile's working memory."""
        with self._lock:
            last = next(reversed(self._jobs), None)
            for key, job in list(self._jobs.items()):
                if key != last or (job.state == "running" and job.is_paused):
                    self._jobs.pop(key).discard()

    def _bring_forward(self, key: str, job: Job[Any]) -> None:
        if job.state == "running":
            for other in self._jobs.values():
                other.pause()
            job.resume()
        self._jobs[key] = job

    def _keep(self, count: int) -> None:
        """Drop the jobs with the least work done, so that moving a slider does not displace a finished
        result.
        """

        def worth(key: str) -> float:
            return self._jobs[key].share if self._jobs[key].state in ("running", "done") else -1

        for key in sorted(self._jobs, key=worth)[: max(len(self._jobs) - count, 0)]:
            self._jobs.pop(key).discard()


def _cancel_all(jobs: dict[str, Job[Any]]) -> None:
    for job in list(jobs.values()):
        job.cancel()


@memory.can_be_freed
def _give_up_earlier_results() -> None:
    for each in list(_queues):
        each.give_up_earlier()
