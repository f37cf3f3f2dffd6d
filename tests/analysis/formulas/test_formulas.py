import random
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis.core.edits import Edits, Formula
from analysis.core.recording import Event
from analysis.errors import InputError
from analysis.formulas.definitions import parse_formula
from analysis.formulas.language import evaluate, parse
from tests.bounded import outcomes_within_bounds
from tests.cases import theatre
from tests.made_beats import analysed, beat_table

X = np.array([0.5, 2.0, np.nan])
arithmetic = st.recursive(
    st.sampled_from(["x", "2.0", "0.25", "3e1"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("({})".format, inner)
        | st.builds("-{}".format, inner)
        | st.builds("abs({})**2".format, inner)
    ),
    max_leaves=8,
)


def value(expression):
    return evaluate(parse(expression), {"x": X}.__getitem__, np.nanmedian)


@given(arithmetic)
def test_arithmetic_is_pythons(expression):
    try:
        with np.errstate(all="raise"):
            expected = eval(expression, {"x": X[:2]})
    except ArithmeticError:
        return
    assert_allclose((value(expression) + 0 * X)[:2], expected)


def test_functions_powers_and_blanks():
    assert value("2^3^2 − -2^2") == 516
    assert_allclose(value("max(X, 1) × baseline(x)"), [1.25, 2.5, np.nan])
    assert_allclose(value("x^0 + ln(x - 1)"), [np.nan, 1, np.nan])


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("hr_bpm * ", "hr_bpm * ▸’, at character 10"),
        ("hr_bpm sbp_mmhg", "hr_bpm ▸sbp_mmhg"),
        ("2 * (x + 1", "2 * ▸(x + 1’, at character 5: this bracket is never closed"),
        ("x * 0,5", "with a point"),
        ("x / (1 - 1)", "x ▸/"),
        ("x + 9^9^9^9", "too large"),
        ("min(x)", "two values"),
        ("__import__('os')", "not a function"),
        ("x.real", "x▸.real"),
        ("(" * 200 + "x", "too deeply"),
        ("-" * 300 + "x", "too deeply"),
        ("x+" * 10**6, "too long"),
    ],
    ids=range(12),
)
def test_a_mistake_is_pointed_at(expression, words):
    with pytest.raises(InputError) as refusal:
        parse(expression)
    assert words in str(refusal.value)
    assert len(str(refusal.value)) < 200


@pytest.mark.parametrize("written", ["hr_bpm=1", "2x=1", "=1", "phase=1", "rpp", "SDNN ms=1"])
def test_a_name_that_would_clash_is_refused(written):
    with pytest.raises(InputError, match=r"name|NAME"):
        parse_formula(written)


def test_a_formula_is_a_column_of_the_beats_and_the_phases(tmp_path):
    written = (
        "Rate product [mmHg/min] = hr_bpm * sbp_mmhg",
        "half=rate_product/2",
        "x=cvp",
        "y=hr",
    )
    table = beat_table(100, lambda t: 750 + t % 2, lambda t: 120)
    formulas = (*map(parse_formula, written), Formula("z", "sbp_mmgh"))
    results = analysed(tmp_path, table, Event(0, "rest", 90), formulas=formulas)
    assert results.phases.table().half[0] == pytest.approx(4800, rel=0.002)
    assert results.table.rate_product.median() == pytest.approx(9600, rel=0.002)
    assert results.measures["rate_product"].unit == "mmHg/min"
    assert "CVP channel" in results.unavailable["x"]
    assert "Did you mean hr_bpm?" in results.unavailable["y"]
    assert "Did you mean sbp_mmhg?" in results.unavailable["z"]


def test_a_formula_can_use_a_monitors_trend():
    results = theatre(Edits(formulas=(Formula("mpp", "ref_map_mmhg - cvp", "mmHg"),)))
    (cvp,) = results.references[0].recording.series_of("cvp")
    taken = np.nanmedian(results.column("ref_map_mmhg") - results.column("mpp"))
    assert taken == pytest.approx(np.median(cvp.values), abs=0.5)


def _work_out(written):
    tree = parse(parse_formula(written).expression)
    assert evaluate(tree, lambda name: X, np.nanmedian).shape in ((), X.shape)


def attempts():
    rng = random.Random(0)
    pieces = [*"()+-*/^,.=[]eé\0\n٣²", "9" * 90, "^9" * 40, "(" * 90, "baseline(", "+x" * 150]
    for _ in range(2000):
        text = "rpp [mmHg] = max(hr_bpm, 1e2) * (sbp_mmhg - 0.5) ^ 2 / baseline(map_mmhg)"
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            rest = rng.choice(["", *[text[at + rng.randrange(3) :]] * 5])
            text = text[:at] + rng.choice(pieces) * rng.randrange(2) + rest
        yield "formula", partial(_work_out, text)


@pytest.mark.slow
def test_a_mutated_formula_gives_a_value_or_our_own_error_within_bounds():
    outcomes = outcomes_within_bounds("tests.analysis.formulas.test_formulas")
    assert set(outcomes["formula"]) == {"opened", "refused"}
