"""What a channel can be for."""

from enum import StrEnum


class Role(StrEnum):
    """What a channel holds. The values are the words that `--role` takes."""

    # Waveforms
    ECG = "ecg"
    PPG = "ppg"
    ABP = "abp"
    TONOMETRY = "tonometry"
    HOLD_DOWN = "hold_down"
    SCG = "scg"
    RESP = "resp"
    ACCEL = "accel"
    NIRS = "nirs"
    # Waveforms or trends
    FLOW_VELOCITY = "flow_velocity"
    CVP = "cvp"
    BUTTON = "button"
    # Intermittent cuff readings, which become calibration points
    CUFF_SBP = "cuff_sbp"
    CUFF_DBP = "cuff_dbp"
    CUFF_MAP = "cuff_map"
    # Trends and beat-to-beat values
    SBP = "sbp"
    DBP = "dbp"
    MAP = "map"
    HR = "hr"
    RR = "rr"  # beat intervals, stamped at the beat that ends each, or as the file has them
    CO = "co"
    SV = "sv"
    SVR = "svr"
    PAT = "pat"
    PEP = "pep"
    PPG_AMPLITUDE = "ppg_amplitude"
    PPV = "ppv"
    SVV = "svv"
    SPO2 = "spo2"
    RESP_RATE = "resp_rate"
    WAKE = "wake"  # 1 awake, 0 asleep
    IGNORE = "ignore"


ROLE_LABELS: dict[Role, str] = {
    Role.ECG: "ECG",
    Role.PPG: "PPG (pleth)",
    Role.ABP: "Arterial pressure",
    Role.TONOMETRY: "Tonometry",
    Role.HOLD_DOWN: "Hold-down pressure",
    Role.SCG: "Seismocardiogram",
    Role.RESP: "Respiration",
    Role.ACCEL: "Accelerometer",
    Role.NIRS: "NIRS intensity",
    Role.FLOW_VELOCITY: "Flow velocity",
    Role.CVP: "Central venous pressure",
    Role.BUTTON: "Event button",
    Role.CUFF_SBP: "Cuff systolic",
    Role.CUFF_DBP: "Cuff diastolic",
    Role.CUFF_MAP: "Cuff mean",
    Role.SBP: "Systolic trend",
    Role.DBP: "Diastolic trend",
    Role.MAP: "Mean pressure trend",
    Role.HR: "Heart rate",
    Role.RR: "Beat intervals",
    Role.CO: "Cardiac output",
    Role.SV: "Stroke volume",
    Role.SVR: "Vascular resistance",
    Role.PAT: "Pulse arrival time",
    Role.PEP: "Pre-ejection period",
    Role.PPG_AMPLITUDE: "PPG amplitude",
    Role.PPV: "Pulse pressure variation",
    Role.SVV: "Stroke volume variation",
    Role.SPO2: "SpO2",
    Role.RESP_RATE: "Respiration rate",
    Role.WAKE: "Awake flag",
    Role.IGNORE: "Not used",
}

#: The unit that readers convert each role to. Roles not listed keep the file's unit.
ROLE_UNITS: dict[Role, str] = {
    Role.ECG: "mV",
    Role.ABP: "mmHg",
    Role.HOLD_DOWN: "mmHg",
    Role.ACCEL: "g",
    Role.FLOW_VELOCITY: "cm/s",
    Role.CVP: "mmHg",
    Role.CUFF_SBP: "mmHg",
    Role.CUFF_DBP: "mmHg",
    Role.CUFF_MAP: "mmHg",
    Role.SBP: "mmHg",
    Role.DBP: "mmHg",
    Role.MAP: "mmHg",
    Role.HR: "bpm",
    Role.RR: "ms",
    Role.CO: "L/min",
    Role.SV: "mL",
    Role.SVR: "dyn·s/cm⁵",
    Role.PAT: "ms",
    Role.PEP: "ms",
    Role.PPV: "%",
    Role.SVV: "%",
    Role.SPO2: "%",
    Role.RESP_RATE: "/min",
}
