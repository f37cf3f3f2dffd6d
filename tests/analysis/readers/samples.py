"""Small files of each format, written by the format's own library where it has one."""

import datetime as dt
import struct

import edfio
import h5py
import numpy as np
import pandas as pd
import scipy.io
import vitaldb
import wfdb
from adichtion import synth

RATE_HZ = 100
TIME_S = np.arange(400) / RATE_HZ
ECG = np.round(np.sin(7 * TIME_S), 3)
ABP = np.round(90 + 20 * np.cos(5 * TIME_S), 2)


def channels(recording):
    return {channel.name: channel for channel in recording.channels}


def frame():
    return pd.DataFrame({"Time (s)": TIME_S, "ECG (mV)": ECG, "ABP (mmHg)": ABP})


def write_csv(folder):
    frame().to_csv(folder / "a.csv", index=False)
    return folder / "a.csv"


def write_excel(folder):
    frame().to_excel(folder / "a.xlsx", index=False)
    return folder / "a.xlsx"


def write_parquet(folder):
    frame().to_parquet(folder / "a.parquet")
    return folder / "a.parquet"


def write_wfdb(folder):
    signals = np.column_stack([ECG, ABP])
    wfdb.wrsamp(
        "a", RATE_HZ, ["mV", "mmHg"], ["ECG", "ABP"], signals, fmt=["16"] * 2, write_dir=str(folder)
    )
    wfdb.wrann("a", "atr", np.array([150]), ['"'], aux_note=["tilt"], write_dir=str(folder))
    return folder / "a.hea"


def write_edf(folder, file=edfio.Edf, signal=edfio.EdfSignal, name="a.edf"):
    file(
        [
            signal(1000 * ECG, RATE_HZ, label="ECG", physical_dimension="uV"),
            signal(ABP / 7.500617, RATE_HZ, label="ABP", physical_dimension="kPa"),
        ],
        patient=edfio.Patient(sex="F", birthdate=dt.date(1970, 6, 1), name="Jane_Roe"),
        recording=edfio.Recording(startdate=dt.date(2024, 5, 1)),
        starttime=dt.time(9, 30),
        annotations=[edfio.EdfAnnotation(1.5, 2, "tilt")],
    ).write(folder / name)
    return folder / name


def write_bdf(folder):
    return write_edf(folder, edfio.Bdf, edfio.BdfSignal, "a.bdf")


def write_matlab(folder):
    scipy.io.savemat(folder / "a.mat", {"ECG": ECG, "ABP": ABP, "fs": RATE_HZ})
    return folder / "a.mat"


def write_matlab_73(folder):
    with h5py.File(folder / "a73.mat", "w", userblock_size=512) as file:
        file["rec/data"] = np.array([ECG, ABP])
        file["rec/Fs"] = [[float(RATE_HZ)]]
        texts = []
        for label in ("ECG", "ABP"):
            text = file.create_dataset(
                f"#refs#/{label}", data=[[ord(c)] for c in label], dtype="u2"
            )
            text.attrs["MATLAB_class"] = np.bytes_("char")
            texts.append([text.ref])
        file.create_dataset("rec/labels", data=texts, dtype=h5py.ref_dtype)
    with (folder / "a73.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return folder / "a73.mat"


def write_vital(folder):
    start = 1_700_000_000.0
    file = vitaldb.VitalFile()
    file.dtstart, file.dtend, file.dgmt = start, start + 4, -540
    for name, values, unit in (("ECG", ECG, "mV"), ("ABP", ABP, "mmHg")):
        runs = [
            {"dt": start + i, "val": run}
            for i, run in enumerate(values.astype("f4").reshape(4, -1))
        ]
        file.add_track(name, runs, srate=RATE_HZ, unit=unit)
    file.add_track(
        "Solar8000/HR", [{"dt": start + i, "val": 60.0 + i} for i in (0, 2)], unit="/min"
    )
    file.add_track("EVENT", [{"dt": start + 1, "val": "incision"}])
    file.to_vital(str(folder / "a.vital"), packed=False)
    return folder / "a.vital"


def labchart_block(serial, comment=""):
    header = (
        f"Interval=\t0.01 s\nExcelDateTime=\t{serial:.16e}\t01/03/2024 12:00:00\n"
        "TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\tECG\tABP\n"
        "Range=\t2.000 mV\t10.000 V\nUnitName=\t*\tmmHg\n"
    )
    rows = [f"{t:g}\t{ecg}\t{abp}" for t, ecg, abp in zip(TIME_S, ECG, ABP, strict=True)]
    rows[150] += comment
    return header + "\n".join(rows) + "\n"


def write_labchart(folder):
    (folder / "a.txt").write_text(labchart_block(45352.5, "\t#* tilt"))
    return folder / "a.txt"


def write_adicht(folder):
    ecg, abp = (
        synth.SynthChannel(name, "float32", (unit, 1, 0), lsb=1)
        for name, unit in (("ECG", "mV"), ("ABP", "mmHg"))
    )
    block = synth.SynthRecord(len(ECG), comments=[(150, -1, "tilt")], data={0: ECG, 1: ABP})
    synth.write_synthetic(folder / "a.adicht", [ecg, abp], [block], RATE_HZ)
    return folder / "a.adicht"


def write_xdf(folder):
    """By hand, from the specification: pyxdf only reads."""

    def chunk(tag, stream, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content

    def header(stream, name, kind, form, rate_hz, listed):
        each = "".join(f"<channel><label>{n}</label><unit>{u}</unit></channel>" for n, u in listed)
        text = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate_hz}</nominal_srate>"
            f"<channel_count>{len(listed)}</channel_count><channel_format>{form}</channel_format>"
            f"<desc><channels>{each}</channels></desc></info>"
        )
        return chunk(2, stream, text.encode())

    rows = (struct.pack("<Bdff", 8, 500 + t, *v) for t, *v in zip(TIME_S, ECG, ABP, strict=True))
    parts = (
        header(1, "Amp", "Physio", "float32", RATE_HZ, [("ECG", "millivolts"), ("ABP", "mmHg")]),
        header(2, "Keys", "Markers", "string", 0, [("key", "")]),
        chunk(3, 1, struct.pack("<BI", 4, len(ECG)) + b"".join(rows)),
        # The markers' computer has a clock 200 s behind.
        chunk(3, 2, struct.pack("<BBBdBB", 1, 1, 8, 301.5, 1, 4) + b"tilt"),
        *(chunk(4, 1, struct.pack("<dd", at_s, 0)) for at_s in (500, 504)),
        *(chunk(4, 2, struct.pack("<dd", at_s, 200)) for at_s in (300, 304)),
    )
    (folder / "a.xdf").write_bytes(b"XDF:" + b"".join(parts))
    return folder / "a.xdf"


def write_apple_watch(folder):
    head = "Recorded Date,2025-03-01 10:15:00\nSample Rate,512 hertz\nLead,Lead I\nUnit,µV\n\n"
    (folder / "watch.csv").write_text(head + "\n".join(map(str, 1000 * ECG)), "utf-8")
    return folder / "watch.csv"


def write_finapres(folder):
    head = "NOVAScope : 20210222_V1.12\n\nTime(sec);reBAP(mmHg);Marker;Region;\n"
    rows = (f"{t:.4f};{abp};;;\n" for t, abp in zip(TIME_S, ABP, strict=True))
    (folder / "reBAP.csv").write_text(head + "".join(rows))
    return folder / "reBAP.csv"


DEVICE_WRITERS = (write_apple_watch, write_finapres)
WRITERS = (
    *(write_csv, write_excel, write_parquet, write_wfdb, write_edf, write_bdf),
    *(write_matlab, write_matlab_73, write_vital, write_labchart, write_adicht, write_xdf),
)
