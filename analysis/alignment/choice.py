"""Choosing among the ways to align two recordings."""

from dataclasses import replace
from typing import Literal

from analysis.alignment.beat_matching import by_beat_intervals
from analysis.alignment.taps import by_taps
from analysis.alignment.trend_matching import by_heart_rate, by_pressure
from analysis.alignment.types import Alignment, Rhythm

Request = Literal["auto", "beat_intervals", "taps", "wall_clock"]

DAY_S = 86_400.0
CLOCKS_AGREE_S = 2.0
CHECK = " Check it under Align."
NEEDS: dict[Request, str] = {
    "auto": "The recordings share no heartbeats, trends, taps or clock time to align by.",
    "beat_intervals": "Aligning by rhythm needs 20 beats, or a minute of heart rate, in both.",
    "taps": "Aligning by taps needs sharp taps or button presses in both recordings.",
    "wall_clock": "Aligning by clock needs a start time in both recordings.",
}


def align(sensor: Rhythm, reference: Rhythm, method: Request = "auto") -> Alignment:
    """Where the reference lies on the sensor's clock. Poor data gives "not confident".

    "auto" takes the first confident answer of beat intervals, taps and trends; failing that the
    devices' own clocks, and failing those the best guess. "beat_intervals" includes the trends.
    """
    ways = {
        "auto": (by_beat_intervals, by_taps, _by_trend, by_pressure),
        "beat_intervals": (by_beat_intervals, _by_trend, by_pressure),
        "taps": (by_taps,),
        "wall_clock": (),
    }[method]
    guesses = []
    for way in ways:
        if found := way(sensor, reference):
            if found.confident:
                return found
            guesses.append(found)
    # Stray jolts are in most recordings, so taps that don't convince are the poorest guess.
    guess = min(guesses, key=lambda found: found.method == "taps", default=None)
    if method in ("auto", "wall_clock") and (clock := _by_wall_clock(sensor, reference)):
        if method == "wall_clock":
            guess = align(sensor, reference, "beat_intervals")
        return _checked(clock, guess)
    if guess is None or (method == "auto" and guess.method == "taps"):
        note = f"{NEEDS[method]} They are taken to start together; set the offset under Align."
        return Alignment(0.0, 0.0, False, "none", note)
    return replace(guess, note=guess.note + CHECK)


def _by_trend(sensor: Rhythm, reference: Rhythm) -> Alignment | None:
    """Where both have beats, and those don't match, a likeness of trends is chance."""
    if len(sensor.beat_s) and len(reference.beat_s):
        stamps_doubtful = "beat_values" in (sensor.source, reference.source)
        return by_heart_rate(sensor, reference) if stamps_doubtful else None
    return by_heart_rate(sensor, reference)


def _by_wall_clock(sensor: Rhythm, reference: Rhythm) -> Alignment | None:
    own, other = sensor.clock_start, reference.clock_start
    if own is None or other is None:
        return None
    if own.tzinfo is None or other.tzinfo is None:
        own, other = own.replace(tzinfo=None), other.replace(tzinfo=None)
    offset_s = (other - own).total_seconds()
    if not (sensor.dated and reference.dated):
        offset_s = (offset_s + DAY_S / 2) % DAY_S - DAY_S / 2
    return Alignment(offset_s, 0.0, False, "wall_clock", "Aligned by the devices' own clocks.")


def _checked(clock: Alignment, guess: Alignment | None) -> Alignment:
    """Clocks are set by hand and run free, so they are trusted only if the rhythm agrees."""
    unconfirmed = " Nothing in the signals confirms it, and clocks can be minutes apart." + CHECK
    if guess is None or guess.method in ("taps", "none"):
        return replace(clock, note=clock.note + unconfirmed)
    apart_s = abs(guess.offset_s - clock.offset_s)
    agrees = apart_s < CLOCKS_AGREE_S and guess.confident
    if agrees:
        verdict = f" The rhythm agrees to within {apart_s:.1f} s."
    elif guess.confident:
        verdict = f" The rhythm puts the offset {apart_s:,.1f} s away, so one clock is set wrong."
    else:
        verdict = unconfirmed
    return replace(
        guess,
        offset_s=clock.offset_s,
        drift_ppm=0.0,
        confident=agrees,
        method="wall_clock",
        note=clock.note + verdict,
    )
