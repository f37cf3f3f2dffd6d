"""A file's channels on the Files page, and the dialog that changes one."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from analysis import readers
from analysis.core import InputError, Role, Series, Signal
from analysis.core.roles import ROLE_LABELS
from analysis.core.source import SENSOR
from analysis.core.wording import count, duration
from analysis.pipeline.results import Results
from analysis.readers.options import ChannelSetting
from analysis.table.streams import REFERENCE
from components.controls import widgets as ui
from components.previews import preview
from pages.shared.context import OpenCase, case_action, current_workspace, navigate, values_of
from workspace.cases.case import Case, CaseFile
from workspace.cases.loading import Loaded

CHANGE, DIALOG, TARGET = "change-channel", "channel-dialog", "channel"
SAVE, AUTOMATIC = "save-channel", "reset-channel"
ROLE, UNIT, WAVELENGTH = "channel-role", "channel-unit", "channel-wavelength"
DISTANCE, AXIS = "channel-distance", "channel-axis"
POLARITY, SIDE = "channel-polarity", "channel-side"
POLARITIES = {"auto": "Detect", "upright": "Upright", "inverted": "Inverted"}
AS_READ = "as read"
MOST_PREVIEWS = 64


def channel_table(index: int, file: CaseFile, loaded: Loaded, results: Results | None) -> Any:
    assert loaded.recording is not None
    rows = [
        _row(index, place, channel, file, results)
        for place, channel in enumerate(loaded.recording.channels)
    ]
    head = ["Channel", "", "Rate", "Unit", "Length", "Good signal", "Role, and why", ""]
    return ui.table(head, rows, "channels") if rows else None


def _row(
    index: int, place: int, channel: Signal | Series, file: CaseFile, results: Results | None
) -> list[Any]:
    details = readers.role_spec(channel).split(":")[1:]
    units = ("nm", "mm") if channel.role is not Role.ACCEL else ("axis",)
    sizes = (f"{detail} {unit}" for detail, unit in zip(details, units, strict=False) if detail)
    role = ", ".join([ROLE_LABELS[channel.role], *sizes])
    streams = [s for s in results.streams if s.clock == file.clock] if results else []
    shares = (s.detections.good_share.get(channel.name) for s in streams)
    share = next((each for each in shares if each is not None), np.nan)
    pulses = (s.detections.pulses.get(channel.name) for s in streams)
    flipped = any(each.inverted for each in pulses if each) or getattr(channel, "inverted", False)
    apart = results.edits.reference_channels if results and file.clock == SENSOR else ()
    badges = [
        ui.badge("a guess", "warning") if getattr(channel, "role_guessed", False) else None,
        ui.badge("inverted") if flipped else None,
        ui.badge("reference") if _is_among(channel, apart) else None,
    ]
    good = ui.badge(ui.number(100 * share, 0, unit="%"), "good" if share > 0.8 else "warning")
    id = {"type": CHANGE, "file": index, "channel": place}
    return [
        html.B(channel.name),
        preview(channel) if place < MOST_PREVIEWS else "",
        f"{channel.rate_hz:.5g} Hz"
        if isinstance(channel, Signal)
        else count(len(channel.values), "value"),
        channel.unit,
        duration(channel.duration_s),
        good if np.isfinite(share) else "–",
        [ui.row(role, *badges), ui.hint(channel.role_reason)],
        ui.button("Change", id, named=f"Change {channel.name}"),
    ]


def channel_dialog() -> html.Div:
    def labelled(label: str, id: str, labels: dict[str, str]) -> Any:
        return dmc.InputWrapper(
            [html.Div(ui.switcher(id, labels))], id=f"{id}-field", label=label, size="xs"
        )

    roles = {role.value: label for role, label in ROLE_LABELS.items()}
    form = ui.dialog(
        DIALOG,
        ui.select(ROLE, roles, None, label="Role"),
        ui.select(UNIT, {}, None, label="Unit of the file’s numbers"),
        dmc.NumberInput(id=WAVELENGTH, label="Wavelength (nm)", size="xs"),
        dmc.NumberInput(id=DISTANCE, label="Distance from source to detector (mm)", size="xs"),
        ui.select(AXIS, {axis: axis for axis in "xyz"}, None, label="Axis"),
        labelled("Polarity", POLARITY, POLARITIES),
        labelled("Serves as", SIDE, {SENSOR: "Sensor", REFERENCE: "Reference"}),
        ui.row(ui.button("Save", SAVE, primary=True), ui.button("Back to automatic", AUTOMATIC)),
    )
    return html.Div([dcc.Store(id=TARGET), form])


def _located(opened: OpenCase, target: dict[str, int]) -> tuple[CaseFile, Loaded, Signal | Series]:
    file = opened.case.files[target["file"]]
    loaded = current_workspace().load(opened.id, file)
    if loaded.recording is None:
        raise InputError(f"‘{file.name}’ can no longer be read. Reload the page.")
    return file, loaded, loaded.recording.channels[target["channel"]]


def _setting(loaded: Loaded, channel: Signal | Series) -> ChannelSetting:
    names = (channel.name, channel.former_name)
    own = (each for each in loaded.options.channels if readers.answers_to(each.name, *names))
    return next(own, ChannelSetting(channel.name))


def _is_among(channel: Signal | Series, names: tuple[str, ...]) -> bool:
    return channel.name in names or channel.former_name in names


@case_action(Input({"type": CHANGE, "file": ALL, "channel": ALL}, "n_clicks"))
def show(opened: OpenCase, _: list[int]) -> None:
    file, loaded, channel = _located(opened, ctx.triggered_id)
    setting, spec = _setting(loaded, channel), readers.parse_role(readers.role_spec(channel))
    apart = _is_among(channel, opened.case.edits.reference_channels)
    values = {
        ROLE: spec.role.value,
        UNIT: setting.unit or AS_READ,
        WAVELENGTH: spec.wavelength_nm or "",
        DISTANCE: spec.distance_mm or "",
        AXIS: spec.axis,
        POLARITY: {None: "auto", False: "upright", True: "inverted"}[setting.inverted],
        SIDE: REFERENCE if apart else SENSOR,
    }
    for id, value in values.items():
        set_props(id, {"value": value})
    set_props(f"{SIDE}-field", {"display": "block" if file.clock == SENSOR else "none"})
    set_props(TARGET, {"data": dict(ctx.triggered_id)})
    set_props(DIALOG, {"opened": True, "title": f"{channel.name}, in {file.name}"})


@callback(
    Output(UNIT, "data"),
    *(Output(id, "display") for id in (WAVELENGTH, DISTANCE, AXIS)),
    Input(ROLE, "value"),
)
def fit_to_role(word: str | None) -> tuple[Any, ...]:
    role = Role(word or Role.IGNORE)
    shown = (role in (Role.PPG, Role.NIRS), role is Role.NIRS, role is Role.ACCEL)
    return [AS_READ, *readers.units_for(role)], *("block" if each else "none" for each in shown)


@case_action(
    Input(SAVE, "n_clicks"),
    Input(AUTOMATIC, "n_clicks"),
    *values_of(ROLE, UNIT, WAVELENGTH, DISTANCE, AXIS, POLARITY, SIDE),
    State(TARGET, "data"),
)
def save(opened: OpenCase, _save: int, _reset: int, *values: Any) -> None:
    role, unit, wavelength, distance, axis, polarity, side, target = values
    file, loaded, channel = _located(opened, target)
    name, before = channel.name, _setting(loaded, channel)
    setting = ChannelSetting(name)
    if ctx.triggered_id == SAVE:
        spec = readers.role_spec(
            readers.RoleSpec(Role(role), wavelength or None, distance or None, axis)
        )
        readers.parse_role(spec)
        guessed = isinstance(channel, Signal) and channel.role_guessed  # saving confirms it
        setting = ChannelSetting(
            name,
            before.role if spec == readers.role_spec(channel) and not guessed else spec,
            unit if unit in readers.units_for(Role(role)) else None,
            None if polarity == "auto" else polarity == "inverted",
        )
    kept = tuple(each for each in loaded.options.channels if each != before)
    kept += () if setting == ChannelSetting(name) else (setting,)
    options = replace(loaded.options, channels=kept)
    own = (name,) if ctx.triggered_id == SAVE and side == REFERENCE else ()

    def change(case: Case) -> Case:
        if file.clock == SENSOR:
            others = (n for n in case.edits.reference_channels if not _is_among(channel, (n,)))
            case = case.edited(reference_channels=(*others, *own))
        if options == loaded.options:
            return case
        return case.with_file(file.path, options=options, mappings=())

    opened.change(f"Changed the channel ‘{name}’", change)
    navigate()
