"""A model's card, with the figures of its evaluations. It serves every kind of model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.measures import MEASURES
from analysis.models.card import OVERALL, Curve, Evaluation, ModelCard
from analysis.state.quadrants import STATES, state_label
from components import plotting
from components.plotting import GREY, Figure, axis, faded, graph, note, text
from components.widgets import alert, badge, card, hint, number, table

_OTHER = "#1c7ed6"


def feature_labels(features: Sequence[str]) -> str:
    return ", ".join(MEASURES[name].label if name in MEASURES else name for name in features)


def origin_badge(model: ModelCard) -> html.Span:
    return badge(f"Trained on {model.trained_on}", "warning" if model.simulated else "good")


def _curves_figure(curves: Sequence[Curve], x_title: str, y_title: str) -> Figure:
    drawn = [
        {
            "x": curve.x,
            "y": curve.y,
            "mode": "lines",
            "name": f"{text(state_label(curve.name))} {curve.area:.3f}",
            "line": {"color": GREY, "width": 3, "dash": "dot"}
            if curve.name == OVERALL
            else {"color": STATES[curve.name].colour if curve.name in STATES else _OTHER},
            "hovertemplate": "%{x:.2f}, %{y:.2f}",
        }
        for curve in curves
    ]
    whole = {"range": [-0.02, 1.02], "zeroline": False}
    return plotting.figure(
        drawn,
        xaxis=axis(x_title, **whole),
        yaxis=axis(y_title, **whole),
        showlegend=True,
        legend={"font": {"size": 10}},
    )


def roc_figure(curves: Sequence[Curve]) -> Figure:
    figure = _curves_figure(curves, "False positive rate", "Sensitivity")
    chance = {"color": faded(GREY, 0.5), "width": 1}
    figure["layout"]["shapes"] = [
        {"type": "line", "x0": 0, "y0": 0, "x1": 1, "y1": 1, "line": chance}
    ]
    return figure


def precision_recall_figure(curves: Sequence[Curve]) -> Figure:
    return _curves_figure(curves, "Recall", "Precision")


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


def _scores_table(title: str, rows: Sequence[tuple[str, dict[str, float]]]) -> html.Table:
    names = list(rows[0][1])
    cells = [[label, *(number(scores.get(name), 3) for name in names)] for label, scores in rows]
    return table([title, *names], cells, "figures")


def _evaluation(model: ModelCard, evaluation: Evaluation) -> Any:
    figures = {
        "Confusion matrix, in shares of each label": evaluation.confusion
        and confusion_figure(evaluation.confusion, model.classes),
        "ROC, with its area": evaluation.roc and roc_figure(evaluation.roc),
        "Precision–recall, with average precision": evaluation.precision_recall
        and precision_recall_figure(evaluation.precision_recall),
    }
    plots = [
        html.Div([html.H2(title), graph(shown=figure, height=250)], className="stack")
        for title, figure in figures.items()
        if figure
    ]
    body = html.Div(plots, className="columns")
    return card(evaluation.name, hint(evaluation.description), body, actions=origin_badge(model))


def model_card(model: ModelCard, actions: Any = None) -> list[Any]:
    counts = zip(model.classes, model.class_counts, strict=True)
    facts = {
        "Origin": origin_badge(model),
        "Made": model.created[:10] + (f" by {model.author}" if model.author else ""),
        "Data": model.data,
        "Features": feature_labels(model.features),
        "Classes": ", ".join(f"{state_label(name)} ({size:,})" for name, size in counts),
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
