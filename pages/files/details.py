"""The case's name and tags, and the subject's details, on the Files page."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, html

from analysis.core import InputError
from analysis.core.recording import Subject
from analysis.core.subject_details import NUMBERS, subject_from
from components.controls.widgets import button, card, hint, number_box, row, select
from pages.shared.context import OpenCase, case_action, case_callback, notify, values_of
from workspace.cases.case import Case

NAME, TAGS, CODE, SEX = "case-name", "case-tags", "subject-code", "subject-sex"
SAVE, BIN = "save-details", "bin-case"
FIELDS = (NAME, TAGS, CODE, SEX, *(f"subject-{word}" for word in NUMBERS))
UNKNOWN = "unknown"


def details_card(opened: OpenCase, from_files: Subject) -> html.Section:
    """What the files' headers gave stands in grey, until something is typed over it."""
    numbers = [
        number_box(
            f"subject-{word}",
            88,
            label=f"{word.capitalize()} ({unit})",
            placeholder=f"{getattr(from_files, field) or ''}",
        )
        for word, (field, unit, *_) in NUMBERS.items()
    ]
    unknown = f"As read ({from_files.sex})" if from_files.sex else "Not given"
    sexes = {UNKNOWN: unknown, "f": "Female", "m": "Male"}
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


@case_callback(*(Output(id, "value") for id in FIELDS))
def fill(opened: OpenCase) -> tuple[Any, ...]:
    case, subject = opened.case, opened.case.edits.subject
    numbers = (getattr(subject, field) for field, *_ in NUMBERS.values())
    shown = ("" if each is None else each for each in numbers)
    return case.name, case.tags, case.subject_code, subject.sex or UNKNOWN, *shown


@case_action(
    *values_of(*FIELDS),
    Input(SAVE, "n_clicks"),
    *(Input(id, "n_submit") for id in FIELDS if id not in (TAGS, SEX)),
)
def save(opened: OpenCase, name: str, tags: list[str], code: str, sex: str, *rest: Any) -> None:
    if not name.strip():
        raise InputError("A case needs a name. Type one.")
    numbers = dict(zip(NUMBERS, rest, strict=False))
    subject = subject_from({"sex": None if sex == UNKNOWN else sex, **numbers})

    def change(case: Case) -> Case:
        named = replace(case, name=name.strip(), tags=tuple(tags), subject_code=code.strip())
        return named.edited(subject=subject)

    opened.change("Changed the case’s details", change)
    notify("Saved.", seconds=2)


@case_action(Input(BIN, "n_clicks"))
def toggle_bin(opened: OpenCase, _: int) -> None:
    binned = not opened.case.binned
    opened.change(bin_summary(binned), lambda case: replace(case, binned=binned))


def bin_summary(binned: bool) -> str:
    return "Put the case in the bin" if binned else "Restored the case from the bin"
