"""Run a function over several streams of items on all cores, holding only one item a thread."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from typing import Generic, TypeVar

from fst.errors import InputError

T = TypeVar("T")
R = TypeVar("R")


def thread_count(jobs: int | None) -> int:
    """`jobs`, or else the cores that this process may use."""
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise InputError(cause=f"the number of jobs is {jobs}", remedy="give --jobs 1 or more")
    return jobs


def map_streams(function: Callable[[T], R], streams: Sequence[Iterator[T]], jobs: int | None = None) -> list[R]:
    """Apply `function` to every item. Results, and the error if there is one, are those of a plain loop.

    A thread takes a stream that nobody is reading, reads one item, hands the stream back and then works on the
    item. So several streams are read at once, and even a lone stream is read while its last item is worked on.
    """
    pool = _Pool(function, streams)
    contexts = (copy_context() for _ in range(thread_count(jobs)))  # So their warnings are treated as this thread's.
    threads = [threading.Thread(target=context.run, args=[pool.work], daemon=True) for context in contexts]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        pool.stop()
    if pool.errors:
        raise pool.errors[min(pool.errors)]
    return [pool.results[place] for place in sorted(pool.results)]


_Place = tuple[int, int]
"""A stream's number, and an item's number within it."""


class _Pool(Generic[T, R]):
    def __init__(self, function: Callable[[T], R], streams: Sequence[Iterator[T]]) -> None:
        self.results: dict[_Place, R] = {}
        self.errors: dict[_Place, BaseException] = {}
        self._function = function
        self._streams = streams
        self._idle: deque[_Place] = deque((number, 0) for number in range(len(streams)))
        self._being_read = 0
        self._stopped = False
        self._changed = threading.Condition()

    def stop(self) -> None:
        with self._changed:
            self._stopped = True
            self._changed.notify_all()

    def work(self) -> None:
        while (place := self._take()) is not None:
            try:
                for item in self._read(place):
                    self.results[place] = self._function(item)
            except BaseException as error:
                with self._changed:
                    self.errors[place] = error

    def _take(self) -> _Place | None:
        with self._changed:
            while not self._stopped and (self._idle or self._being_read):
                if not self._idle:
                    self._changed.wait()
                    continue
                place = self._idle.popleft()
                # After an error, only an earlier item can still change the outcome.
                if not self.errors or place < min(self.errors):
                    self._being_read += 1
                    return place
            return None

    def _read(self, place: _Place) -> list[T]:
        """The item at a place, or nothing at the stream's end."""
        items: list[T] = []
        try:
            items.append(next(self._streams[place[0]]))
        except StopIteration:
            pass
        finally:
            with self._changed:
                self._being_read -= 1
                if items:
                    self._idle.appendleft((place[0], place[1] + 1))
                self._changed.notify_all()
        return items
