"""Timing and tables for the benchmarks."""

import time


def timed(work, *args, **options):
    """Return a call's result and the seconds that it took."""
    start = time.perf_counter()
    result = work(*args, **options)
    return result, time.perf_counter() - start


def table(title, header, rows):
    """Print a Markdown table, each row as soon as it is ready."""
    columns = header.split(" | ")
    print(f"\n{title}\n\n| {header} |\n|---|{'--:|' * (len(columns) - 1)}")
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
