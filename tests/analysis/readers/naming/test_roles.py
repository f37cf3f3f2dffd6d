import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.core.roles import ROLE_UNITS, Role
from analysis.errors import InputError
from analysis.readers import ChannelSetting, parse_role, read, role_spec, units_for
from analysis.readers.naming.names import role_from_name

NAMES = {
    "ecg": "ECG_II, EKG - ERS100C, Lead II, aVR, V5, ECG1",
    "ppg": "Pleth, PPG2, BVP, SpO2 wave, ppg_r, Shimmer_A530_PPG_A13, Unit 850 PPG",
    "ppg:515": "PPG_515nm, ppg515, 515 nm",
    "ppg:940": "IR, ppg_ir, Infrared",
    "nirs:785:11": "NIRS 785nm 11mm, nirs_785_11",
    "abp": "ART, Arterial pressure, IBP1, reBAP, Blood Pressure",
    "accel:x": "acc_x, AccelX, Accelerometer X, ax",
    "sbp": "Systolic, SYS, NBPSys, ABPs, ART_SBP, Systolisch, systolic_bp",
    "dbp": "DIAST, Diastolic BP, NIBP_D, fiDIA",
    "map": "MAP, ABP mean, NBPMean, Mean arterial pressure, ART_MBP",
    "hr": "Heart rate, hr_bpm, BPM, PULSE, PLETH_HR, ECG HR, Puls",
    "spo2": "SpO₂, SaO2, PLETH_SPO2",
    "co": "CO, Cardiac output",
    "resp_rate": "Resp Rate, respiratory_rate",
    "cvp": "CVP, CVP mean",
    "hold_down": "Hold-down pressure",
    "ignore": "PAP, Aortic_flow, PAP sys, EEG C3, ECG quality, ST II, Pulse pressure, SVI, "
    "PA_SBP, RVSP, LV systolic, Pulmonary mean, ScvO2 sat, Cerebral saturation, Venous pressure",
}


@pytest.mark.parametrize("spec", NAMES)
def test_names_give_their_roles_in_any_case(spec):
    for name in NAMES[spec].split(", "):
        for cased in (name, name.upper(), name.lower()):
            assert role_spec(role_from_name(cased).spec) == spec, cased


@pytest.mark.parametrize("name", ["Ch2", "EtCO2", "CO2", "System", "Diameter"])
def test_other_names_say_nothing(name):
    assert role_from_name(name) is None


@pytest.mark.parametrize("spec", [*Role, "ppg:515", "nirs:785:11", "nirs::11", "accel:z"])
def test_a_role_is_written_as_it_is_parsed(spec):
    assert role_spec(parse_role(spec)) == spec


@pytest.mark.parametrize("spec", ["heart", "ppg:green", "ppg:nan", "ecg:5", "accel:w", "ppg:5"])
def test_a_wrong_role_is_told_the_right_ones(spec):
    with pytest.raises(InputError, match="ppg"):
        parse_role(spec)


def test_each_role_offers_its_own_unit_first():
    assert {role: units_for(role)[0] for role in ROLE_UNITS} == ROLE_UNITS


def test_settings_overrule_role_unit_and_polarity_by_any_spelling_of_the_name(opened):
    text = "Time (s),Ch1 (V),Ch2\n0,12,1\n0.01,16,2\n0.02,12,3\n"
    settings = (
        ChannelSetting("ch1 (v)", "abp", "kPa"),
        ChannelSetting("CH2", "ppg:515", inverted=True),
        ChannelSetting("absent", "ecg"),
    )
    abp, ppg = opened(text, channels=settings).signals
    assert_allclose(abp.samples, [90.007, 120.01, 90.007], rtol=1e-4)
    assert (abp.unit, role_spec(ppg), ppg.inverted) == ("mmHg", "ppg:515", True)
    with pytest.raises(InputError, match="kPa"):
        opened(text, channels=(ChannelSetting("Ch1", "abp", "furlongs"),))


def test_pressure_in_volts_is_not_passed_off_as_mmhg(opened):
    recording = opened("Time (s),ABP (V)\n0,1.2\n0.01,1.3\n0.02,1.2\n")
    assert (recording.signals[0].role, recording.signals[0].unit) == ("ignore", "V")
    assert "can't be converted to mmHg" in recording.warnings[0]


def test_untitled_waveforms_get_roles_from_their_shapes(data, opened):
    real = read(data / "bidmc/bidmc_09_Signals.csv")
    columns = [real.signal(name).samples[:7500] for name in ("PLETH", "II", "ABP")]
    rows = np.column_stack([*columns, np.random.default_rng(0).normal(size=7500)])
    recording = opened("\n".join(",".join(f"{v:.4f}" for v in row) for row in rows), rate_hz=125)
    assert [signal.role for signal in recording.signals] == ["ppg", "ecg", "abp", "ignore"]
    assert "waveform" in recording.signals[0].role_reason


@pytest.mark.parametrize("step_s", [0.01, 1, 60])
@pytest.mark.parametrize("titles", ["NIBP Sys,NIBP Dia", "SBP,DBP"])
def test_a_monitor_that_repeats_its_cuff_reading_gives_one_point_for_each(step_s, titles, opened):
    readings = ["0,0", "120,80", "120,76", "111,70"]
    rows = (f"{t:.2f},{readings[int(t // 180)]}" for t in np.arange(0, 720, step_s).round(2))
    sbp, dbp = opened(f"Time (s),{titles}\n" + "\n".join(rows)).series
    assert (sbp.role, dbp.role) == ("cuff_sbp", "cuff_dbp")
    assert (list(sbp.time_s), list(sbp.values), list(dbp.values)) == (
        [180, 360, 540],
        [120, 120, 111],
        [80, 76, 70],
    )


def test_equal_cuff_readings_minutes_apart_are_both_kept(opened):
    assert list(opened("Time (s),BP\n60,120/80\n300,120/80\n").series[0].time_s) == [60, 300]


def test_beat_to_beat_and_arterial_pressures_are_trends(opened):
    beats = "".join(f"{0.8 * i:.1f},{120 + i % 5},{80 - i % 3}\n" for i in range(50))
    assert [s.role for s in opened("Time (s),SBP,DBP\n" + beats).series] == ["sbp", "dbp"]
    minutes = "Time (min),ABPSys,ABPDias\n0,120,80\n1,118,79\n2,121,81\n"
    assert [s.role for s in opened(minutes).series] == ["sbp", "dbp"]


@pytest.mark.parametrize(("value", "role"), [(14, "resp_rate"), (850, "rr"), (0.85, "rr")])
def test_rr_is_told_apart_by_its_values(value, role, opened):
    assert opened(f"Time (s),RR\n1,{value}\n2,{value}\n").series[0].role == role
