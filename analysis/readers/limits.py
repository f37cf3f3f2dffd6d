"""How much a file may hold. Each limit is checked before the memory is asked for."""

import math

import numpy as np

from analysis.core import Floats, InputError

DAY_S = 86_400
MAX_FILE_BYTES = 8 * 1024**3
MAX_UNPACKED_BYTES = 16 * 1024**3
MAX_ARCHIVE_FILES = 10_000
MAX_ARCHIVE_DEPTH = 3
MAX_CHANNELS = 512
MAX_SPAN_S = 7 * DAY_S
MAX_DIARY_SPAN_S = 21_915 * DAY_S  # 60 years: a home cuff's diary is exported whole
MAX_DIARY_PAUSE_S = 3653 * DAY_S
MAX_SAMPLES = 2_000_000_000  # over all channels of a record
MAX_RATE_HZ = 1_000_000
MAX_EVENTS = 100_000
MAX_SHEET_CELLS = 50_000_000
READ_TIMEOUT_S = 30  # and more for a large file
SLOWEST_READ_BYTES_PER_S = 100_000
# Gaps are stored as samples, so one stray stamp could turn a small file into gigabytes.
MAX_GAP_RATIO = 200
FREE_GAP_SAMPLES = 25_000_000


def check_channels(file: str, count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(
            f"‘{file}’ has {count:,} channels, and the limit is {MAX_CHANNELS}. "
            "Export only the channels that you need, one to a column."
        )


def check_samples(file: str, count: float) -> None:
    if count > MAX_SAMPLES:
        raise InputError(
            f"‘{file}’ claims {count:,.0f} samples, and the limit is {MAX_SAMPLES:,}. "
            "If it is not damaged, export a shorter stretch or fewer channels."
        )


def check_rate(file: str, rate_hz: float) -> None:
    if not (math.isfinite(rate_hz) and 0 < rate_hz <= MAX_RATE_HZ):
        raise InputError(
            f"‘{file}’ can't be read at a sampling rate of {rate_hz:g} Hz: a rate must be above 0 "
            f"and at most {MAX_RATE_HZ:,} Hz. Correct the rate, or export the file again."
        )


def check_span(file: str, span_s: float, limit_s: float = MAX_SPAN_S) -> None:
    if not span_s <= limit_s:
        raise InputError(
            f"‘{file}’ spans {span_s / DAY_S:,.5g} days, and the limit is {limit_s / DAY_S:,g}. "
            "Look for a stray time stamp or a wrong rate, or export a shorter stretch."
        )


def check_diary(file: str, time_s: Floats) -> None:
    check_span(file, float(time_s[-1] - time_s[0]), MAX_DIARY_SPAN_S)
    if (pause_s := np.diff(time_s).max(initial=0)) > MAX_DIARY_PAUSE_S:
        raise InputError(
            f"‘{file}’ has no entry for {pause_s / DAY_S / 365.25:.0f} years. Look for a stray "
            "time stamp, or export each stretch as a file of its own."
        )


def check_grid(file: str, places: float, filled: int, rate_hz: float) -> None:
    """Refuse a waveform of `places` samples, `filled` of them recorded, that is past a limit."""
    check_rate(file, rate_hz)
    check_span(file, (places - 1) / rate_hz)
    check_samples(file, places)
    if places > FREE_GAP_SAMPLES + MAX_GAP_RATIO * filled:
        raise InputError(
            f"‘{file}’ holds {filled / rate_hz:,.0f} s of signal spread over "
            f"{places / rate_hz / 3600:,.1f} hours. Look for a stray time stamp, or export each "
            "stretch as a file of its own."
        )
