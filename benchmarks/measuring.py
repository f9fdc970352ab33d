"""What all the benchmarks share."""

import time
from pathlib import Path

PICTURES = Path(__file__).parent / "pictures"


def timed(function, *arguments, **options):
    """Its result, and the seconds that it took."""
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def best_of(count, function, *arguments, **options):
    return min(timed(function, *arguments, **options)[1] for _ in range(count))
