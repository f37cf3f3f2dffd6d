"""`hemoreview train`: train a model on the workspace's cases."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from analysis.core import InputError
from analysis.core.memo import silent
from analysis.models.card import ModelCard
from analysis.state.features import TRAINABLE, feature_labels
from analysis.state.quadrants import state_label
from commands.options import Training, workspace_folder
from workspace.cases.case import local_author
from workspace.cases.store import Workspace
from workspace.jobs.training import Request, train_and_store
from workspace.models.library import ModelStore

_FEATURES = {re.sub("_(bpm|ms|pct)$", "", name): name for name in TRAINABLE}


def train(options: Training) -> None:
    out, kind, features = options.out, options.kind, _features(options.features)
    if out and (out.is_dir() or not out.parent.is_dir()):
        raise InputError(f"‘{out}’ can't be written. Give --out a file in a folder that exists.")
    cases = tuple(options.cases or ())
    request = Request(local_author().name, options.name, cases, features, options.labels, kind)
    with Workspace(workspace_folder(options.workspace)) as workspace:
        model = train_and_store(workspace, request, silent)
    if out:
        out.write_bytes(ModelStore(workspace.root).data(model.id))
    if options.as_json:
        print(json.dumps({"id": model.id, **asdict(model.card)}, ensure_ascii=False))
    else:
        print(*_card_lines(model.card), sep="\n")
        page = "State" if kind == "state" else "Pulse"
        print(f"Stored as {model.id}. No case has changed: choose it on a case’s {page} page.")


def _features(listed: str) -> tuple[str, ...]:
    words = listed.lower().replace(",", " ").split()
    for word in words:
        if word not in (*_FEATURES, *TRAINABLE):
            raise InputError(f"‘{word}’ is not a feature. Choose from {', '.join(_FEATURES)}.")
    return tuple(_FEATURES.get(word, word) for word in words)


def _card_lines(card: ModelCard) -> Iterator[str]:
    def labels(features: Sequence[str]) -> str:
        return ", ".join(feature_labels(features))

    def scores(named: dict[str, float]) -> str:
        return ", ".join(f"{name} {v:.3f}" for name, v in named.items())

    yield f"{card.name}, trained on {card.trained_on} ({card.created})"
    yield f"Data: {card.data}"
    yield f"Features: {labels(card.features)}"
    counts = zip(card.classes, card.class_counts, strict=True)
    if card.classes:
        yield "Classes: " + ", ".join(f"{state_label(name)} ({size:,})" for name, size in counts)
    yield from (f"{each.name}: {scores(each.scores)}" for each in card.evaluations)
    if card.ablations:
        yield f"Feature ablation. {card.ablation_method}"
    yield from (f"  {labels(each.features)}: {scores(each.scores)}" for each in card.ablations)
    yield from (f"Note: {note}" for note in card.notes)
