"""Rhythm notes and comments from a WFDB annotation file. Beat labels are not events.

The format is that of annot(5) in the WFDB Applications Guide. It is decoded here because
`wfdb.rdann` never returns from a file whose opening "##" note is one that it doesn't know.
"""

import re
from pathlib import Path

import numpy as np

from analysis.core import Event

_SKIP, _AUX = 59, 63
_COMMENT, _RHYTHM = 22, 28
_RHYTHMS = {
    "N": "normal sinus rhythm",
    "AB": "atrial bigeminy",
    "AFIB": "atrial fibrillation",
    "AFL": "atrial flutter",
    "B": "ventricular bigeminy",
    "BII": "second-degree heart block",
    "IVR": "idioventricular rhythm",
    "NOD": "nodal rhythm",
    "P": "paced rhythm",
    "PREX": "pre-excitation",
    "SBR": "sinus bradycardia",
    "SVTA": "supraventricular tachyarrhythmia",
    "T": "ventricular trigeminy",
    "VFL": "ventricular flutter",
    "VT": "ventricular tachycardia",
}


def annotation_events(path: Path, rate_hz: float) -> list[Event]:
    """Raises ValueError where the file is damaged."""
    raw = path.read_bytes()
    words = np.frombuffer(raw, "<u2", len(raw) // 2).tolist()
    events = []
    at = sample = label = 0
    while at < len(words) and words[at]:
        code, number = divmod(words[at], 1024)
        at += 1
        if code == _SKIP:
            high, low = words[at : at + 2]
            sample += ((high << 16 | low) ^ 1 << 31) - (1 << 31)
            at += 2
        elif code == _AUX:
            text = raw[2 * at : 2 * at + number].decode("utf-8", "replace").strip("\0 ")
            at += (number + 1) // 2
            if resolution := re.match(r"## time resolution: ([1-9][\d.]*)", text):
                rate_hz = float(resolution[1])
            elif label == _RHYTHM:
                rhythm = text.lstrip("(")
                events.append(Event(sample / rate_hz, f"Rhythm: {_RHYTHMS.get(rhythm, rhythm)}"))
            elif label == _COMMENT and sample > 0:  # at 0 they describe the file
                events.append(Event(sample / rate_hz, text))
        elif code < _SKIP:
            sample, label = sample + number, code
    return events
