"""A model's card, with the figures of its evaluations. It serves every kind of model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.contour.coronary import DIAGNOSES
from analysis.core.measures import RED, TEAL
from analysis.models.card import OVERALL, Curve, Evaluation, ModelCard
from analysis.state import features as inputs
from analysis.state.quadrants import STATES, state_label
from components.agreement.case import cloud, diagonal
from components.controls.widgets import alert, badge, card, hint, number, stack, table
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, axis, faded, graph, note, text

_OTHER = "#1c7ed6"
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#845ef7", "#94a300")
_COLOURS = {name: state.colour for name, state in STATES.items()} | {"SVA": TEAL, "BP": RED}


def class_label(name: str) -> str:
    return DIAGNOSES.get(name) or (state_label(name) if name.islower() else name)


def score_words(name: str, value: float | None) -> str:
    """A score's name ends in its unit, if it has one."""
    return number(value, 1 if name.endswith("(%)") else 2 if name.endswith(")") else 3)


def feature_labels(features: Sequence[str]) -> str:
    return ", ".join(inputs.feature_labels(features))


def menu_label(model: ModelCard) -> str:
    return f"{model.name} ({'simulation' if model.simulated else model.created[:10]})"


def origin_badge(model: ModelCard) -> html.Span:
    return badge(f"Trained on {model.trained_on}", "warning" if model.simulated else "good")


def _curves_figure(curves: Sequence[Curve], x_title: str, y_title: str) -> Figure:
    drawn = []
    for each in curves:
        style: Any = {"width": 3, "dash": "dot"} if each.name == OVERALL else {"width": 2}
        colour = GREY if each.name == OVERALL else _COLOURS.get(each.name, _OTHER)
        name = f"{text(class_label(each.name))} {each.area:.3f}"
        line = traces.curve(np.array(each.x), np.array(each.y), colour, **style)
        drawn.append(line | {"name": name, "hovertemplate": "%{x:.2f}, %{y:.2f}"})
    x, y = (axis(title, range=[-0.02, 1.02], zeroline=False) for title in (x_title, y_title))
    return plotting.figure(drawn, xaxis=x, yaxis=y, showlegend=True, legend={"font": {"size": 12}})


def roc_figure(curves: Sequence[Curve]) -> Figure:
    figure = _curves_figure(curves, "False positive rate", "Sensitivity")
    figure["layout"]["shapes"] = [diagonal(0, 1)]
    return figure


def confusion_figure(confusion: Sequence[Sequence[int]], classes: Sequence[str]) -> Figure:
    counts = np.array(confusion, dtype=float)
    shares = 100 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    names = [text(state_label(name)) for name in classes]
    cells = {
        "type": "heatmap",
        "z": shares.tolist(),
        "text": [[f"{each:,}" for each in line] for line in confusion],
        "zmin": 0,
        "zmax": 100,
        "colorscale": [[0, faded(_OTHER, 0.04)], [1, faded(_OTHER, 0.45)]],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hovertemplate": "%{text}<extra></extra>",
    }
    ticks = {"tickvals": list(range(len(names))), "showgrid": False, "zeroline": False}
    return plotting.figure(
        [cells],
        xaxis=axis("Likeliest", ticktext=[n.replace(" ", "<br>") for n in names], **ticks),
        yaxis=axis("Label", ticktext=names, autorange="reversed", **ticks),
        annotations=[
            note(f"{share:.0f}%", column, line, xref="x", yref="y")
            for (line, column), share in np.ndenumerate(shares)
        ],
    )


def pairs_figure(pairs: Sequence[Curve], differences: bool) -> Figure:
    """A regression's held-out CO against the known, or their Bland–Altman plot."""
    drawn = []
    for at, each in enumerate(pairs):
        known, ours = np.array(each.x), np.array(each.y)
        x, y = ((known + ours) / 2, ours - known) if differences else (known, ours)
        drawn.append(cloud(x, y, COLOURS[at % len(COLOURS)]))
    if differences:
        titles = "Mean of the two (L/min)", "Model − reference (L/min)"
    else:
        titles = "Reference CO (L/min)", "Model’s CO (L/min)"
        ends = np.array(traces.fitted_range([np.array(each.x) for each in pairs], 1, 0))
        drawn.append(traces.curve(ends, ends, GREY, dash="dash"))
    return plotting.figure(drawn, xaxis=axis(titles[0]), yaxis=axis(titles[1]))


def _scores_table(title: str, rows: Sequence[tuple[str, dict[str, float]]]) -> html.Table:
    names = list(dict.fromkeys(name for _, scores in reversed(rows) for name in scores))
    cells = [
        [label, *(score_words(name, scores.get(name)) for name in names)] for label, scores in rows
    ]
    return table([title, *names], cells, "figures")


def _evaluation(model: ModelCard, evaluation: Evaluation) -> Any:
    figures = {
        "Confusion matrix, in shares of each label": evaluation.confusion
        and confusion_figure(evaluation.confusion, model.classes),
        "ROC, with its area": evaluation.roc and roc_figure(evaluation.roc),
        "Precision–recall, with average precision": evaluation.precision_recall
        and _curves_figure(evaluation.precision_recall, "Recall", "Precision"),
        "Against the reference, by subject": evaluation.pairs
        and pairs_figure(evaluation.pairs, False),
        "Bland–Altman": evaluation.pairs and pairs_figure(evaluation.pairs, True),
    }
    plots = [
        stack(html.H2(title), graph(shown=figure, height=250))
        for title, figure in figures.items()
        if figure
    ]
    if not plots:
        return None
    body = html.Div(plots, className="columns")
    return card(evaluation.name, hint(evaluation.description), body, actions=origin_badge(model))


def model_card(model: ModelCard, actions: Any = None) -> list[Any]:
    counts = zip(model.classes, model.class_counts, strict=True)
    facts = {
        "Origin": origin_badge(model),
        "Made": model.created[:10] + (f" by {model.author}" if model.author else ""),
        "Data": model.data,
        "Features": feature_labels(model.features),
        "Classes": ", ".join(f"{class_label(name)} ({size:,})" for name, size in counts),
    }
    about = table([], [[html.B(name), value] for name, value in facts.items() if value])
    notes = [alert(each, level="info") for each in model.notes]
    scores: list[Any] = []
    if model.evaluations:
        scores.append(_scores_table("Held out", [(e.name, e.scores) for e in model.evaluations]))
    if model.ablations:
        rows = [(feature_labels(each.features), each.scores) for each in model.ablations]
        scores += [_scores_table("Feature ablation", rows), hint(model.ablation_method)]
    top = [card(model.name, about, *notes, actions=actions)]
    top += [card("Scores", *scores)] if scores else []
    return [
        html.Div(top, className="columns"),
        *(_evaluation(model, evaluation) for evaluation in model.evaluations),
    ]
