"""From a click to its explanation in the browser, and training on 100,000 beats.

python -m benchmarks.state_speed
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analysis.simulation.session import FOUR_STIMULI, Scenario, simulate
from analysis.state.model import starter_model
from analysis.state.shapley import shapley_values
from analysis.training.state import train
from benchmarks.state_accuracy import labelled_subject
from benchmarks.timing import redraw_ms, spread
from tests.browser.driving import Server, Tab, chromium
from tests.simulated_cohort import cohort_protocols
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case

SUBJECTS, STIMULUS_S = 20, 470


def time_clicks() -> None:
    with TemporaryDirectory() as scratch:
        workspace = Workspace(Path(scratch) / "workspace")
        case_id = add_simulated_case(workspace, "One hour", simulate(Scenario(FOUR_STIMULI * 3)))
        workspace.prepare(case_id, workspace.history(case_id).get(), lambda share, doing: None)
        workspace.cache.close()
        with Server(workspace.root) as server, chromium() as browser:
            tab = Tab(browser, server)
            for page, plot in (("state?tab=explain", "waterfall"), ("state", "state-map")):
                tab.open(f"/case/{case_id}/{page}", "main .timeline")
                time.sleep(5)  # until the server has warmed up
                move = "dash_clientside.set_props('cursor', {{data: {}}})".format
                taken = [redraw_ms(tab, plot, move(at + len(page))) for at in range(200, 3500, 300)]
                print(f"A click on {page}, never explained before: {spread(taken)}")


def time_shapley() -> None:
    import shap

    model, rows = starter_model(), np.random.default_rng(0).normal(0, 20, (50, 3))
    peer = shap.explainers.Exact(model.probabilities, shap.maskers.Independent(model.background))
    peer(rows[:1])  # it compiles on first use
    for name, explain in (("Ours", lambda row: shapley_values(model, row)), ("shap", peer)):
        started = time.perf_counter()
        for row in rows:
            explain(row[None])
        print(f"{name}: {1000 * (time.perf_counter() - started) / len(rows):.1f} ms a beat")


def time_training() -> None:
    cases = [labelled_subject(each) for each in cohort_protocols(SUBJECTS, stimulus_s=STIMULUS_S)]
    started = time.perf_counter()
    card = train("Timed", cases).card
    print(f"Training, both evaluations and the ablation: {time.perf_counter() - started:.1f} s")
    print(f"  {card.data}")


if __name__ == "__main__":
    time_clicks()
    time_shapley()
    time_training()
