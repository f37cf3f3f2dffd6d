"""The case's name and tags, and the subject's details, on the Files page."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html

from analysis.core.errors import InputError
from analysis.core.recording import Subject
from analysis.core.subject_details import NUMBERS, subject_from
from components.controls.widgets import button, card, hint, row, select
from pages.shared.context import CASE, CaseRef, OpenCase, action, notify, open_case

NAME, TAGS, CODE, SEX, SAVE, BIN = (
    "case-name",
    "case-tags",
    "subject-code",
    "subject-sex",
    "save-details",
    "bin-case",
)
FIELDS = (NAME, TAGS, CODE, SEX, *(f"subject-{word}" for word in NUMBERS))
UNKNOWN = "unknown"


def details_card(opened: OpenCase, from_files: Subject) -> html.Section:
    """What the files' headers gave stands in grey, until something is typed over it."""
    numbers = [
        dmc.NumberInput(
            id=f"subject-{word}",
            label=f"{word.capitalize()} ({unit})",
            placeholder=f"{getattr(from_files, field) or ''}",
            size="xs",
            w=88,
            hideControls=True,
        )
        for word, (field, unit, *_) in NUMBERS.items()
    ]
    sexes = {
        UNKNOWN: f"As read ({from_files.sex})" if from_files.sex else "Not given",
        "f": "Female",
        "m": "Male",
    }
    return card(
        "Case and subject",
        row(
            dmc.TextInput(id=NAME, label="Name", size="xs", w=220),
            dmc.TagsInput(id=TAGS, label="Tags", size="xs", miw=150),
            dmc.TextInput(id=CODE, label="Subject code", size="xs", w=110),
            select(SEX, sexes, UNKNOWN, label="Sex", w=110),
            *numbers,
            button("Save", SAVE, primary=True),
            className="fields",
        ),
        hint(
            "Cases with one subject code are one person’s. Names and birth dates in the files’ "
            "headers are never copied here."
        ),
        actions=button("Restore from the bin" if opened.case.binned else "Put in the bin", BIN),
    )


@callback(*(Output(id, "value") for id in FIELDS), Input(CASE, "data"))
def fill(ref: CaseRef) -> tuple[Any, ...]:
    case = open_case(ref).case
    subject = case.edits.subject
    numbers = (getattr(subject, field) for field, *_ in NUMBERS.values())
    return (
        case.name,
        case.tags,
        case.subject_code,
        subject.sex or UNKNOWN,
        *("" if n is None else n for n in numbers),
    )


@action(
    State(CASE, "data"),
    *(State(id, "value") for id in FIELDS),
    Input(SAVE, "n_clicks"),
    *(Input(id, "n_submit") for id in FIELDS if id not in (TAGS, SEX)),
)
def save(ref: CaseRef, name: str, tags: list[str], code: str, sex: str, *rest: Any) -> None:
    numbers = rest[: len(NUMBERS)]
    if not name.strip():
        raise InputError("A case needs a name. Type one.")
    subject = subject_from(
        {"sex": None if sex == UNKNOWN else sex, **dict(zip(NUMBERS, numbers, strict=True))}
    )
    details: dict[str, Any] = {
        "name": name.strip(),
        "tags": tuple(tags),
        "subject_code": code.strip(),
    }
    open_case(ref).change(
        "Changed the case’s details", lambda case: replace(case, **details).edited(subject=subject)
    )
    notify("Saved.", seconds=2)


@action(Input(BIN, "n_clicks"), State(CASE, "data"))
def toggle_bin(_: int, ref: CaseRef) -> None:
    opened = open_case(ref)
    binned = not opened.case.binned
    opened.change(bin_summary(binned), lambda case: replace(case, binned=binned))


def bin_summary(binned: bool) -> str:
    return "Put the case in the bin" if binned else "Restored the case from the bin"
