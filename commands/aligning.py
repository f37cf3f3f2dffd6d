"""`hemoreview align`: the clock offset between two recordings."""

import json
from pathlib import Path

from analysis import readers
from analysis.alignment import align, rhythm_of
from analysis.beats.detection import detect
from analysis.beats.measurement import measure_beats
from analysis.pipeline.outputs import alignment_summary
from analysis.readers.options import ReadOptions
from analysis.request import check_roles_matched, records_of


def align_files(sensor: Path, reference: Path, options: ReadOptions, as_json: bool) -> None:
    recordings = [
        readers.combine([readers.read(record.path, options) for record in records_of([path])])
        for path in (sensor, reference)
    ]
    check_roles_matched(options, recordings)
    ours, theirs = (rhythm_of(each, measure_beats(each, detect(each))) for each in recordings)
    found = align(ours, theirs)
    if as_json:
        print(json.dumps(alignment_summary(found), indent=2))
        return
    verdict = "confident" if found.confident else "NOT confident"
    print(f"Offset {found.offset_s:.3f} s, drift {found.drift_ppm:.0f} ppm: {verdict}.")
    print(found.note)
