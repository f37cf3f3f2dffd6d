import doctest
import inspect
import pickle
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import analysis
import hemoreview
from cli import main
from commands.options import CaseOptions
from tests.cases import session

ROOT = Path(__file__).parents[2]
RELEASED = ["Analysis", "Event", "InputError", "Recording", "Series", "Signal", "analyze", "read"]


@pytest.fixture(scope="module")
def result():
    return hemoreview.analyze(session().sensor)


def _python(code, folder):
    path = f"import sys; sys.path.append({str(ROOT)!r}); "
    command = [sys.executable, "-X", "utf8", "-c", path + code]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def test_the_public_interface_holds_what_was_promised():
    assert analysis.__all__ == [*RELEASED, "example", "from_arrays"]
    assert hemoreview.__all__ == [*analysis.__all__, "plot"]
    assert all(getattr(analysis, name) is getattr(hemoreview, name) for name in analysis.__all__)
    assert hemoreview.__version__ == analysis.__version__ != ""
    assert list(inspect.signature(analysis.read).parameters)[:3] == ["paths", "roles", "rate_hz"]
    released = ["sensor", "reference", "offset_s", "baseline_s", "bp_method", "limits"]
    assert list(inspect.signature(analysis.analyze).parameters)[:6] == released


@pytest.mark.slow
@pytest.mark.parametrize("name", hemoreview.__all__)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    named = getattr(hemoreview, name)
    names = vars(hemoreview) | {"np": np, "pd": pd}
    example = doctest.DocTestParser().get_doctest(named.__doc__, names, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed
    if inspect.isfunction(named):
        assert all(each in named.__doc__ for each in inspect.signature(named).parameters)


def test_analyze_takes_every_option_of_the_command():
    taken = set(inspect.signature(analysis.analyze).parameters)
    for option in {each.name for each in fields(CaseOptions)} - {"files"}:
        assert taken & {option + ending for ending in ("", "s", "_s", "_hz", "_mmhg")}, option


@pytest.mark.slow
def test_paths_and_options_give_what_the_command_writes(data, tmp_path, monkeypatch):
    monkeypatch.chdir(data / "theatre")
    words = "analyze sensor.hea --reference reference_abp.csv --events events.csv --points count:4"
    words += " --causal --rap 8 --subject age=54,height=168 --formula rpp=hr_bpm*sbp_mmhg --out"
    monkeypatch.setattr(sys, "argv", ["hemoreview", *words.split(), str(tmp_path)])
    with pytest.raises(SystemExit, match="0"):
        main()
    found = hemoreview.analyze(
        "sensor.hea",
        [Path("reference_abp.csv")],
        events="events.csv",
        points="count:4",
        causal=True,
        rap_mmhg=8,
        subject={"age": 54, "height": 168},
        formulas="rpp=hr_bpm*sbp_mmhg",
    )
    written = pd.read_csv(tmp_path / "beats.csv")
    assert list(found.beats) == list(written)
    for column in ("sbp_mmhg", "svr_dyn_s_cm5", "rpp"):
        assert written[column].notna().sum() > 500
        np.testing.assert_allclose(found.beats[column], written[column], rtol=1e-3)


def test_arrays_get_their_roles_and_units_from_their_names(data):
    table = pd.read_csv(data / "bidmc" / "bidmc_01_Signals.csv", skipinitialspace=True)
    ecg = table["II"].to_numpy()
    made = hemoreview.from_arrays({"ECG": list(ecg), "Pleth": table["PLETH"]}, rate_hz=125)
    assert [each.role for each in made.signals] == ["ecg", "ppg"]
    by_hand = [hemoreview.Signal("ECG", ecg, 125), hemoreview.Signal("x", ecg, 125, "ecg")]
    for recording in (made, *(hemoreview.Recording("mine", (each,)) for each in by_hand)):
        assert hemoreview.analyze(recording).beats["hr_bpm"].median() == pytest.approx(91, abs=2)
    line = session().reference.signal("ABP").samples
    in_kpa = hemoreview.from_arrays({"ABP (kPa)": line / 7.50062}, {"ABP (kPa)": 125})
    np.testing.assert_allclose(in_kpa.signals[0].samples, line, rtol=1e-3)


def test_an_array_that_is_not_recognised_says_so():
    noise = np.random.default_rng(0).normal(size=5000)
    by_hand = hemoreview.Recording("mine", (hemoreview.Signal("x", noise, 250),))
    for recording in (hemoreview.from_arrays({"x": noise}, 250), by_hand):
        assert "No channel of" in " ".join(hemoreview.analyze(recording).summary["warnings"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: hemoreview.from_arrays(np.zeros(9), 250), "Give each array a name"),
        (lambda: hemoreview.from_arrays({"ECG": np.zeros((2, 9))}, 250), "not one row"),
        (lambda: hemoreview.from_arrays({"ECG": ["a", "b"]}, 250), "not one row"),
        (lambda: hemoreview.from_arrays({"ECG": np.zeros(9)}, {"PPG": 9}), "no sampling rate"),
        (lambda: hemoreview.from_arrays({"ECG": np.zeros(9)}, 0), "‘ECG’"),
        (lambda: hemoreview.from_arrays({"a": [1, 2]}, 9, roles={"b": "ecg"}), "no channel ‘b’"),
        (lambda: hemoreview.analyze(np.zeros(9)), "from_arrays"),
        (lambda: hemoreview.analyze("nothing.csv"), "does not exist"),
        (lambda: hemoreview.analyze(session().sensor, points="first"), "measured pressure"),
        (lambda: hemoreview.plot(session().sensor), "what `analyze` returned"),
    ],
)
def test_a_slip_gets_its_remedy(call, words):
    with pytest.raises(hemoreview.InputError, match=words):
        call()


def test_reprs_are_short_and_keep_text_as_text(result):
    assert "(simulated)" in repr(result) and "(simulated)" in repr(session().sensor)
    assert result.summary["story"][0]["text"] in repr(result)
    many = hemoreview.from_arrays({f"<i>{n}": np.zeros(99) for n in range(60)}, 250, name="<i>")
    for each in (result, many, many.channels[0]):
        assert len(repr(each)) < 800
        assert "<i>" not in each._repr_html_()


def test_the_plot_shows_the_lanes_and_says_what_is_simulated(result):
    figure = hemoreview.plot(result)
    titles = " ".join(each.text for each in figure.layout.annotations if each.visible)
    assert all(f"<b>{name}</b>" in titles for name in ("BP", "HR", "PAT"))
    assert "Simulated" in figure.layout.title.text
    assert "HR" in {trace.name for trace in figure.data}
    assert "HR" not in {trace.name for trace in hemoreview.plot(result, ["ECG", "bp"]).data}
    with pytest.raises(hemoreview.InputError, match="Choose from bp"):
        hemoreview.plot(result, ["pulse"])


def test_a_result_can_be_pickled_without_its_waveforms(result):
    pickled = pickle.dumps(result)
    assert pickle.loads(pickled).summary == result.summary
    assert len(pickled) < sum(each.samples.nbytes for each in session().sensor.signals)


def test_a_users_own_analysis_file_is_named_and_not_run(tmp_path):
    (tmp_path / "analysis.py").write_text("print('it ran')")
    done = _python("import hemoreview", tmp_path)
    assert done.stdout == ""
    assert "analysis.py’ hides hemoreview’s own ‘analysis’. Rename" in done.stderr.splitlines()[-1]


@pytest.mark.slow
def test_importing_loads_no_interface(tmp_path):
    code = "import hemoreview; print({'plotly', 'dash', 'numpy'} & set(sys.modules))"
    assert _python(code, tmp_path).stdout.strip() == "{'numpy'}"


def test_a_program_can_read_and_analyse_a_case(data):
    sensor = analysis.read(str(data / "bidmc" / "bidmc_01_Signals.csv"), roles={"PLETH": "ignore"})
    found = analysis.analyze(sensor, baseline_s=(0, 60))
    assert found.beats["hr_bpm"].median() == pytest.approx(91, abs=2)
    assert "pat_ms" in found.summary["unavailable"]
    assert found.summary["baseline_s"] == [0, 60]


def test_bad_arguments_raise_the_public_error(tmp_path):
    with pytest.raises(analysis.InputError, match=r"nothing\.csv"):
        analysis.read(tmp_path / "nothing.csv")
    with pytest.raises(analysis.InputError, match="not a pressure method"):
        analysis.analyze(analysis.Recording("empty"), bp_method="guess")
