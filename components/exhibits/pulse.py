"""The exhibits of the Pulse page."""

from analysis.contour.beat_shapes import waves_of
from analysis.findings.line import line_findings
from components.controls.widgets import number, table
from components.exhibits.exhibit import Exhibit, Plot, Scene
from components.pulse import flow, shapes, stiffness

# As many as fit beside the plots on a slide.
SIDE_COLUMNS = ("pp_mmhg", "hr_bpm", "sva_pct", "co_l_min", "sv_ml", "svr_dyn_s_cm5", "ppv_pct")


def _line_words(scene: Scene) -> list[str]:
    return [finding.text for finding in line_findings(scene.results.contours.line_faults)]


def _beats(scene: Scene) -> Exhibit:
    results, waves = scene.results, waves_of(scene.results.beat_table, scene.results.contours.flow)
    if not waves:
        return _sva(scene)
    spans = shapes.chosen_spans(results, shapes.spans_in(scene.choices))
    wave = waves[scene.choice("channel", list(waves))]
    figure, words = shapes.compared(results, wave, spans)
    if results.contours.uncalibrated:
        words.append("Flow is uncalibrated: read its change.")
    return Exhibit(
        [
            [Plot(shapes.spans_figure(results, scene.span, spans))],
            [Plot(figure, f"The beats of {wave.label}", weight=2.2)],
        ],
        side_table=shapes.changes_table(results, spans, SIDE_COLUMNS, brief=True),
        words=[*words, *_line_words(scene)],
    )


def _flow(scene: Scene) -> Exhibit:
    results, compared = scene.results, scene.results.agreement.co_comparisons
    columns = scene.choices.get("flow", flow.USUAL_LANES).split(",")
    errors = {name: found.scores.percentage_error for name, found in compared.items()}
    rows = [
        [each.method.label, number(errors.get(each.method.name), unit="%")]
        for each in (results.contours.flow.attempts if results.contours.flow and compared else ())
        if each.co_l_min is not None
    ]
    words = _line_words(scene)
    for found in list(compared.values())[:1]:
        scores = found.baseline_scores.items()
        rows += [[name, number(each.percentage_error, unit="%")] for name, each in scores]
        words.insert(0, f"The reference is {found.reference_source}. The accepted error is 30%.")
    return Exhibit(
        [[Plot(flow.flow_figure(results, scene.span, columns))]],
        side_table=table(["CO method", "Percentage error"], rows, "figures") if rows else None,
        words=words,
    )


def _sva(scene: Scene) -> Exhibit:
    results, rest = scene.results, scene.results.contours.rest
    words = [rest] if isinstance(rest, str) else [f"SVA at rest is {rest.sva_pct:.1f}%."]
    if not isinstance(rest, str):
        words.append(
            rest.refusal.partition(" If the case")[0]
            or f"Estimated from it, not measured: cfPWV {rest.cfpwv_m_s:.1f} m/s."
        )
    return Exhibit(
        [[Plot(stiffness.routes_figure(results, scene.span))]],
        side_plot=Plot(stiffness.groups_figure(results), "Against the means of Qiu et al. 2024"),
        words=[*words, "Lying near a group’s mean is not a diagnosis.", *_line_words(scene)],
    )


def _visits(scene: Scene) -> Exhibit:
    if len(visits := scene.visits()) < 2:
        return Exhibit(words=["No other visits: no other case has this subject’s code."])
    return Exhibit(
        [[Plot(stiffness.visits_figure(visits), "At rest, from visit to visit")]],
        wide_table=stiffness.visits_table(visits, lambda visit: visit.name),
        words=[stiffness.AT_EACH_VISIT, *stiffness.visits_cautions(visits)],
    )


_TABS = {"flow": _flow, "sva": _sva, "visits": _visits}


def exhibit(scene: Scene) -> Exhibit:
    return _TABS.get(scene.choices.get("tab", ""), _beats)(scene)
