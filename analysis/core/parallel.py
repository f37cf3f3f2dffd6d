"""Work on all cores. Threads are enough: NumPy and SciPy let go of the interpreter as they work."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from analysis.core.spool import release_pages

T = TypeVar("T")
R = TypeVar("R")

# Each thread holds a chunk's working arrays, and beyond this they mostly wait for each other.
THREADS = min(os.cpu_count() or 1, 4)
# glibc hands freed memory back at once, and a quarter of detection's time went on fetching it
# again. It keeps up to twice the largest block that it has freed; this one is never touched.
np.empty(30 * 1024**2, np.uint8)


def in_parallel(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """The results, in the order of the items."""

    def one(item: T) -> R:
        done = work(item)
        release_pages()
        return done

    items = list(items)
    if min(len(items), THREADS) < 2:
        return [one(item) for item in items]
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(one, items))


def together(one: Callable[[], T], other: Callable[[], R]) -> tuple[T, R]:
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(one)
        second = other()
        return first.result(), second
