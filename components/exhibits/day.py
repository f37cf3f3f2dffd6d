"""The exhibits of the Day page: its overview, with what each tab adds."""

from collections import Counter

from analysis.day.report import ambulatory_sentences
from components.day import ambulatory, autoregulation, overview, posture, responses
from components.exhibits.exhibit import Exhibit, Plot, Scene

MOST_SPELLS = 2


def _overview(scene: Scene) -> Plot:
    return Plot(overview.overview_figure(scene.results, scene.span, brief=scene.brief))


def _pressure(scene: Scene) -> Exhibit:
    day, (start_s, end_s) = scene.results.day, scene.span
    spells = sorted(day.spells, key=lambda spell: not spell.near_faint)
    words = [
        f"{scene.clock.label(spell.time_s)}: {spell.title.rstrip('.')}. "
        + "; ".join(change.text.rstrip(".") for change in spell.changes)
        for spell in spells
        if start_s <= spell.time_s <= end_s
    ][:MOST_SPELLS]
    if not day.ambulatory or end_s - start_s < scene.results.duration_s / 2:
        return Exhibit([[_overview(scene)]], words=words)
    hourly = Plot(ambulatory.hourly_figure(scene.results), "Hour by hour")
    if scene.brief:
        return Exhibit([[hourly]], wide_table=ambulatory.periods_table(day.ambulatory, rows=3))
    return Exhibit(
        [[_overview(scene)]],
        wide_table=ambulatory.periods_table(day.ambulatory),
        side_plot=hourly,
        words=[*ambulatory_sentences(day.ambulatory), *words[:1]],
    )


def _nirs(scene: Scene) -> Exhibit:
    brain = scene.results.day.brain
    if not brain:
        return _pressure(scene)
    return Exhibit([[Plot(overview.nirs_figure(scene.results, scene.span), f"{brain.source}.")]])


def _posture(scene: Scene) -> Exhibit:
    if not scene.results.day.posture:
        return _pressure(scene)
    return Exhibit([[_overview(scene)]], wide_table=posture.postures_table(scene.results))


def _events(scene: Scene) -> Exhibit:
    counts = Counter(event.text for event in scene.results.events if event.text)
    name = scene.choices.get("event", "")
    if name not in counts:
        return _pressure(scene)
    found = scene.results.day.responses(name, float(scene.choice("after", ("180", "60", "600"))))
    which = scene.choice("which", ["", *map(str, range(counts[name]))])
    single = int(which) if which else None
    return Exhibit(
        [[Plot(responses.responses_figure(scene.results, found, single), f"Response to ‘{name}’")]],
        wide_table=responses.responses_table(found, single),
    )


def _autoregulation(scene: Scene) -> Exhibit:
    day = scene.results.day
    if not ((found := day.autoregulation) and found.transfers):
        return _pressure(scene)
    output = scene.choice("output", list(found.transfers))
    transfer = found.transfers[output]
    caption = f"MAP to {day.trends[output].label}, {scene.clock.span_label(*found.span)}"
    return Exhibit(
        [[_overview(scene)], [Plot(autoregulation.spectra_figure(transfer), caption, 0.7)]],
        wide_table=autoregulation.bands_table(transfer),
        words=list(transfer.cautions),
    )


_TABS = {"nirs": _nirs, "posture": _posture, "events": _events, "autoregulation": _autoregulation}


def exhibit(scene: Scene) -> Exhibit:
    return _TABS.get(scene.choices.get("tab", ""), _pressure)(scene)
