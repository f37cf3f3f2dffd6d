"""The exhibits of the Protocol page."""

from components.exhibits.exhibit import Exhibit, Plot, Scene
from components.protocol import autonomic, phases, standard_tests


def _phases(scene: Scene) -> Exhibit:
    results = scene.results
    timeline = Plot(phases.phases_timeline(results, ("bp", "hr_bpm"), scene.span))
    if not results.phases.events:
        return Exhibit([[timeline]])
    columns = phases.chosen_measures(results, scene.choices.get("measures", ""))
    reference = phases.chosen_reference(results, scene.choices.get("against"))
    caption = f"In brackets, the change from: {phases.references(results)[reference]}"
    return Exhibit(
        [[Plot(timeline.figure, caption)]],
        wide_table=phases.phases_table(results, columns, reference),
    )


def _autonomic(scene: Scene) -> Exhibit:
    span = autonomic.chosen_span(scene.results, scene.choices.get("over"), scene.span)
    found = scene.results.autonomic.of(*span)
    plots = list(map(Plot, autonomic.plots(found), autonomic.TITLES))
    words = [f"Over {scene.clock.span_label(*span)}.", *autonomic.figures_words(found)]
    return Exhibit([plots[:2], plots[2:]], side_table=autonomic.figures_table(found), words=words)


def _test(scene: Scene) -> Exhibit:
    if not (test := standard_tests.chosen_test(scene.results, scene.choices.get("test"))):
        return _phases(scene)
    plot = Plot(standard_tests.test_figure(scene.results, test, scene.span), test.title)
    if scene.brief and test.pattern:  # which is the slide's title
        postures = standard_tests.postures_table(test)
        return Exhibit([[Plot(plot.figure)]], side_table=postures, words=test.remarks[1:])
    return Exhibit([[plot]], side_table=standard_tests.results_table(test), words=test.remarks)


def _formulas(scene: Scene) -> Exhibit:
    columns = scene.results.formula_columns
    if not columns:
        return _phases(scene)
    return Exhibit([[Plot(phases.phases_timeline(scene.results, columns, scene.span))]])


def exhibit(scene: Scene) -> Exhibit:
    tabs = {"autonomic": _autonomic, "tests": _test, "formulas": _formulas}
    return tabs.get(scene.choices.get("tab", ""), _phases)(scene)
