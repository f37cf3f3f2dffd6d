"""Every per-beat measure, described once. Lanes, panels and exports are built from this table."""

from dataclasses import dataclass

RED, GREEN, BLUE = "#e03131", "#2f9e44", "#1c7ed6"
VIOLET, TEAL, ORANGE, BROWN = "#845ef7", "#0ca678", "#e8590c", "#b5803a"


@dataclass(frozen=True)
class Measure:
    """One column of the beat table."""

    column: str
    label: str
    unit: str
    colour: str
    decimals: int
    plausible: tuple[float, float]  # a value outside this is blanked
    needs: str
    help: str
    least_span: float = 0.0  # an axis is never tighter than this, so that noise looks like noise
    usual: tuple[float, float] | None = None  # in a resting adult
    lane: bool = True

    def format(self, value: float, signed: bool = False) -> str:
        rounded = round(value, self.decimals) + 0.0  # no "-0"
        return f"{rounded:{'+' if signed and rounded else ''}.{self.decimals}f}".replace("-", "−")


_PRESSURE = "a pressure waveform, or ECG and PPG with a calibration point"
_REFERENCE = "a reference with arterial pressure"
_CONTOUR = "a pressure waveform, or a calibrated pressure estimate"
_NOTCHED = "a pressure waveform with a dicrotic notch"
_REGULAR = "a pressure waveform and a regular rhythm"

_MEASURES = (
    Measure("hr_bpm", "HR", "bpm", GREEN, 0, (15, 300), "an ECG or a pulse wave",
            "Heart rate, from the interval since the previous beat.", 12, (60, 100)),
    Measure("pat_ms", "PAT", "ms", BLUE, 0, (40, 1500), "an ECG and a PPG on one clock",
            "Pulse arrival time: R peak to the steepest rise of the PPG. It shortens as "
            "pressure rises.", 20),
    Measure("mw_delay_ms", "MW delay", "ms", VIOLET, 0, (-150, 250),
            "PPG at a short (blue or green) and a long (red or infrared) wavelength",
            "Multi-wavelength delay: the lag of the capillary pulse behind the arterial pulse. "
            "It grows with vasoconstriction.", 15),
    Measure("sbp_mmhg", "SBP", "mmHg", RED, 0, (25, 300), _PRESSURE,
            "The sensor's systolic pressure: measured if it has a pressure channel, else "
            "estimated.", 30, (90, 140), lane=False),
    Measure("dbp_mmhg", "DBP", "mmHg", RED, 0, (8, 200), _PRESSURE,
            "The sensor's diastolic pressure.", 30, (60, 90), lane=False),
    Measure("map_mmhg", "MAP", "mmHg", RED, 0, (15, 250), _PRESSURE,
            "The sensor's mean arterial pressure.", 30, (70, 105), lane=False),
    Measure("sbp_low_mmhg", "SBP, low", "mmHg", RED, 0, (0, 300), "an estimated pressure",
            "Lower edge of the 95% band of an estimated SBP.", lane=False),
    Measure("sbp_high_mmhg", "SBP, high", "mmHg", RED, 0, (25, 400), "an estimated pressure",
            "Upper edge of the 95% band of an estimated SBP.", lane=False),
    Measure("ref_sbp_mmhg", "Reference SBP", "mmHg", RED, 0, (25, 300), _REFERENCE,
            "The reference's systolic pressure for this beat.", lane=False),
    Measure("ref_dbp_mmhg", "Reference DBP", "mmHg", RED, 0, (8, 200), _REFERENCE,
            "The reference's diastolic pressure for this beat.", lane=False),
    Measure("ref_map_mmhg", "Reference MAP", "mmHg", RED, 0, (15, 250), _REFERENCE,
            "The reference's mean pressure for this beat.", lane=False),
    Measure("sva_pct", "SVA", "%", TEAL, 1, (15, 92), "a pulse with a notch, or an ECG",
            "The diastolic share of the area under a pressure beat. It falls as arteries "
            "stiffen, and as HR rises.", 8),
    Measure("co_l_min", "CO", "L/min", ORANGE, 1, (0.3, 35), _CONTOUR,
            "Cardiac output, from the pulse contour.", 1.5, (4, 8)),
    Measure("co_low_l_min", "CO, low", "L/min", ORANGE, 1, (0, 35), "a CO point",
            "Lower edge of the 95% band of a calibrated estimate of CO.", lane=False),
    Measure("co_high_l_min", "CO, high", "L/min", ORANGE, 1, (0.3, 500), "a CO point",
            "Upper edge of the 95% band of a calibrated estimate of CO.", lane=False),
    Measure("sv_ml", "SV", "mL", ORANGE, 0, (5, 300), _CONTOUR,
            "Stroke volume: 1000 × CO / HR.", 20, (60, 100)),
    Measure("svr_dyn_s_cm5", "SVR", "dyn·s/cm⁵", BROWN, 0, (100, 8000), _CONTOUR,
            "Systemic vascular resistance: 80 × (MAP − RAP) / CO.", 400, (800, 1200)),
    Measure("ppv_pct", "PPV", "%", VIOLET, 1, (0, 100), _REGULAR,
            "Pulse pressure variation within each breath.", 10, (0, 13)),
    Measure("resp_per_min", "Resp", "/min", BROWN, 0, (3, 70),
            "a respiration channel, or an ECG and a PPG", "Respiration rate.", 8, (12, 20)),
    Measure("spo2_pct", "SpO2", "%", BLUE, 0, (50, 100), "raw red and infrared PPG",
            "Oxygen saturation, from the red and infrared pulses.", 6, (94, 100)),
    Measure("pep_ms", "PEP", "ms", TEAL, 0, (20, 250), "an ECG and a seismocardiogram",
            "Pre-ejection period: R peak to the first heart sound.", 20),
    Measure("lvet_ms", "LVET", "ms", TEAL, 0, (100, 550),
            "a pulse with a notch, or an ECG and a seismocardiogram",
            "Left ventricular ejection time: first to second heart sound, or else a pulse’s foot "
            "to its notch.", 40),
    Measure("ptt_ms", "PTT", "ms", BLUE, 0, (10, 1400), "an ECG, a PPG and a seismocardiogram",
            "Pulse transit time: PAT less PEP, which leaves the time spent in the arteries.", 20),
    Measure("mw_motion_pct", "MW motion", "%", BROWN, 1, (0, 100),
            "PPG at a short (blue or green) and a long (red or infrared) wavelength",
            "Motion index of MW delay: the share of the signal that the wavelengths don’t have "
            "in common. Near 0 is still.", 5),
    Measure("ci_l_min_m2", "CI", "L/min/m²", ORANGE, 1, (0.1, 20), _CONTOUR,
            "Cardiac index: CO over body surface area.", 0.8, (2.5, 4)),
    Measure("svi_ml_m2", "SVI", "mL/m²", ORANGE, 0, (2, 170), _CONTOUR,
            "Stroke volume index: SV over body surface area.", 12, (33, 47)),
    Measure("cpo_w", "CPO", "W", BROWN, 2, (0.01, 12), _CONTOUR,
            "Cardiac power output: MAP × CO / 451.", 0.4, (0.8, 1.5)),
    Measure("svv_pct", "SVV", "%", VIOLET, 1, (0, 100), _REGULAR,
            "Stroke volume variation within each breath.", 10, (0, 13)),
    Measure("rap_mmhg", "RAP", "mmHg", BLUE, 0, (-5, 35),
            "a CVP channel, or a value entered under Pulse",
            "Right atrial pressure, which SVR subtracts from MAP.", 6, (2, 6)),
    Measure("pp_mmhg", "PP", "mmHg", RED, 0, (2, 250), _CONTOUR,
            "Pulse pressure: SBP less DBP.", 15, (30, 60)),
    Measure("interval_ms", "Interval", "ms", GREEN, 0, (200, 4000), "an ECG or a pulse wave",
            "The time since the previous beat.", 150, (600, 1000)),
    Measure("systole_ms", "Systole", "ms", TEAL, 0, (100, 600), _NOTCHED,
            "The time from a pressure beat’s foot to its notch (Ts).", 50, (260, 340)),
    Measure("systolic_area_mmhg_s", "Sys. area", "mmHg·s", RED, 1, (2, 150), _NOTCHED,
            "The area under a pressure beat from foot to notch, above zero.", 8),
    Measure("dpdt_max_mmhg_s", "dP/dt max", "mmHg/s", RED, 0, (20, 8000), "a pressure waveform",
            "The steepest rise of a pressure beat. It grows with contractility, and with a "
            "ringing line.", 250),
    Measure("sva_area_pct", "SVA, area", "%", TEAL, 1, (15, 92), _NOTCHED,
            "SVA from the areas under a pressure beat.", 8, lane=False),
    Measure("sva_pulse_pct", "SVA, pulse", "%", BLUE, 1, (15, 92), "a PPG with a dicrotic notch",
            "SVA from the time between a pulse’s foot and its notch.", 8, lane=False),
    Measure("sva_ecg_pct", "SVA, ECG", "%", ORANGE, 1, (15, 92), "an ECG with a clear T wave",
            "SVA from the ST interval of the ECG.", 8, lane=False),
    Measure("ppg_amplitude_pct", "PPG size", "%", BLUE, 0, (1, 2000), "a PPG",
            "The height of the PPG’s pulse, against its median. It shrinks with vasoconstriction, "
            "unless a monitor rescales it.", 40),
    Measure("p_pressure_up", "P(pressure up)", "", RED, 2, (0, 1), "a state model",
            "The classifier’s probability that MAP is over 5 mmHg above its baseline.", 1,
            lane=False),
    Measure("p_pressure_down", "P(pressure down)", "", BLUE, 2, (0, 1), "a state model",
            "The classifier’s probability that MAP is over 5 mmHg below its baseline.", 1,
            lane=False),
)  # fmt: skip
MEASURES: dict[str, Measure] = {measure.column: measure for measure in _MEASURES}
