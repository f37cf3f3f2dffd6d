"""The exhibits of the State page, one for each of its tabs."""

from analysis.core.wording import duration, mid_sentence
from analysis.state.quadrants import READINGS, STATES, state_label
from analysis.state.trust import trust_line
from components.controls.widgets import table
from components.exhibits.exhibit import Exhibit, Plot, Scene, figure_or_reason
from components.review.cursor_panel import reason_for
from components.review.quadrant_map import quadrant_figure
from components.state import feature_space, over_time, shap, signals
from components.state.pulses import pulses_figure


def state_words(scene: Scene) -> list[str]:
    """The state at the cursor, and why."""
    results = scene.results
    found, beat = results.states.classification, results.beat_at(scene.at_s)
    if found is None:
        return [results.unavailable["state"]]
    explanation = None if beat is None else results.states.explain_beat(beat)
    if beat is None or explanation is None:
        return ["There is no state at the cursor."]
    measured, other = results.states.measured, ""
    if measured and measured.answers.codes[beat] not in (-1, found.answers.codes[beat]):
        other = f" ({mid_sentence(results.states.measured_title)}: {measured.answers.words(beat)})"
    reading = found.reading[beat]
    words = state_label(reading) if reading in STATES else found.answers.words(beat)
    return [
        f"The classifier reads {words} at {scene.clock.label(scene.at_s)}{other}.",
        reason_for(reading, explanation),
    ]


def _overview(scene: Scene) -> Exhibit:
    results, words = scene.results, state_words(scene)
    beat = results.beat_at(scene.at_s)
    if scene.brief and beat is not None and (why := results.states.explain_beat(beat)):
        bars = Plot(shap.waterfall_figure(why), "Why: the chance of that state (SHAP)")
        return Exhibit([[Plot(quadrant_figure(results, scene.at_s), "The last 2 min"), bars]])
    spent = results.states.runs_in_time.time_in_states_s()
    words += filter(None, [trust_line(results.states)])
    rows = [[state_label(state), duration(seconds)] for state, seconds in spent.items() if seconds]
    return Exhibit(
        [[Plot(over_time.states_figure(results, scene.span))]],
        side_table=table(["Classifier", "Time"], rows, "figures") if rows else None,
        side_plot=Plot(quadrant_figure(results, scene.at_s, scene.span)),
        words=words,
    )


def _explain(scene: Scene) -> Exhibit:
    results, beat = scene.results, scene.results.beat_at(scene.at_s)
    explanation = None if beat is None else results.states.explain_beat(beat)
    if explanation and beat is not None and scene.choices.get("of") == "episode":
        explanation = results.states.explain_run(int(results.states.runs.of_beat[beat]))
    state = scene.choices.get("explain")
    swarmed = scene.choice("swarm", [*([explanation.state] if explanation else []), *READINGS])
    pulses = pulses_figure(results, (scene.at_s, scene.at_s))
    return Exhibit(
        [
            [Plot(over_time.contributions_figure(results, scene.span, state), weight=3)],
            [
                Plot(shap.beeswarm_figure(results, swarmed), weight=2),
                Plot(pulses, "The pulse") if pulses else Plot(shap.importance_figure(results)),
            ],
        ],
        side_plot=Plot(shap.waterfall_figure(explanation), "At the cursor")
        if explanation
        else None,
        words=[*state_words(scene), "Shapley values explain the model, not the patient."],
    )


def _features(scene: Scene) -> Exhibit:
    results = scene.results
    groupings = feature_space.groupings(results)
    title, runs = groupings[scene.choice("by", list(groupings))]
    matrix = Plot(feature_space.matrix_figure(results, runs), f"Coloured by: {title.lower()}")
    if "mw_delay_ms" in results.unavailable:
        return Exhibit([[matrix]])
    return Exhibit([[matrix, Plot(feature_space.fold_change_figure(results, runs))]])


def _signals(scene: Scene) -> Exhibit:
    results, at_s = scene.results, scene.at_s
    at = scene.clock.label(at_s)
    delay = Plot(figure_or_reason(lambda: signals.mw_figure(results, at_s)), f"MW delay, {at}")
    timing = Plot(figure_or_reason(lambda: signals.timing_figure(results, at_s)), "Timing")
    return Exhibit([[delay, timing]])


def _labels(scene: Scene) -> Exhibit:
    spent = scene.results.states.label_runs.time_in_states_s()
    rows = [[state_label(state), duration(seconds)] for state, seconds in spent.items() if seconds]
    return Exhibit(
        [[Plot(over_time.labelling_figure(scene.results, scene.span, None))]],
        side_table=table(["Label", "Time"], rows, "figures") if rows else None,
        words=[] if rows else ["This case has no labels."],
    )


_TABS = {"labels": _labels, "explain": _explain, "features": _features, "signals": _signals}


def exhibit(scene: Scene) -> Exhibit:
    return _TABS.get(scene.choices.get("tab", ""), _overview)(scene)
