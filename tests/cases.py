"""Cases that many tests look at, each analysed once."""

from functools import cache

import numpy as np

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.core.trends import nearest
from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario, simulate
from tests.real_data import real_data

SHORT = Scenario(
    phases=(Phase("baseline", 130), Phase("bp_down_svr_up", 70), Phase("baseline", 40)),
    wavelengths_nm=(515, 900),
    cuff_every_s=45,
    motion_bursts_per_hour=0,
)


@cache
def session(protocol=SHORT):
    return simulate(protocol)


@cache
def simulated(protocol=SHORT, edits=Edits(), reference=True):  # noqa: B008 (frozen)
    made = session(protocol)
    return pipeline.run(made.sensor, {"reference": made.reference} if reference else {}, edits)


def truth_at_beats(protocol, results, column):
    truth = session(protocol).truth
    return getattr(truth, column)[nearest(truth.time_s, results.time_s)]


@cache
def theatre_recordings():
    folder = real_data() / "theatre"
    sensor = analysis.read(folder / "sensor.hea", folder / "cuff.csv", folder / "events.csv")
    return sensor, analysis.read(folder / "reference_abp.csv", folder / "reference_trends.csv")


@cache
def theatre(edits=Edits()):  # noqa: B008 (frozen)
    sensor, reference = theatre_recordings()
    return pipeline.run(sensor, {"reference": reference}, edits)


def mean_absolute(errors):
    return float(np.nanmean(np.abs(errors)))
