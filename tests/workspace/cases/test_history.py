import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from analysis.errors import InputError
from workspace.cases.case import Author, Case
from workspace.cases.history import ConflictError, History

ONE, OTHER = Author("one", "tab 1"), Author("other", "tab 2")


@pytest.fixture
def history(tmp_path):
    made = History(tmp_path)
    made.begin(Case("first"), ONE, "Created")
    return made


def _rename(history, name, author=ONE, seen=None):
    return history.save(
        seen or history.get().number, lambda case: replace(case, name=name), author, f"Named {name}"
    )


def test_undo_and_redo_walk_the_edits_and_lose_none(history):
    for name in ("second", "third"):
        _rename(history, name)
    steps = [history.undo] * 3 + [history.redo] * 3 + [history.undo]
    revisions = [step(history.get().number, ONE) for step in steps]
    assert [r.case.name for r in revisions] == [
        "second",
        "first",
        "first",
        "second",
        "third",
        "third",
        "second",
    ]
    assert [r.summary for r in revisions[:2]] == ["Undid: Named third", "Undid: Named second"]
    assert history.get(3).case.name == "third"


def test_a_new_edit_ends_the_redo(history):
    _rename(history, "second")
    history.undo(2, ONE)
    assert _rename(history, "other").redo_to is None


def test_going_back_is_a_revision_that_can_be_undone(history):
    _rename(history, "second")
    assert history.go_back(2, 1, ONE).case.name == "first"
    assert history.undo(3, ONE).case.name == "second"


def test_an_edit_that_changes_nothing_adds_no_revision(history):
    assert _rename(history, "first").number == 1


def test_two_people_never_overwrite_each_other(history):
    _rename(history, "theirs", OTHER)
    with pytest.raises(ConflictError, match="other changed this case"):
        _rename(history, "mine", seen=1)
    with pytest.raises(ConflictError):
        history.undo(1, ONE)
    assert history.get().case.name == "theirs"


def test_edits_to_different_things_are_both_kept(history):
    _rename(history, "theirs", OTHER)
    case = history.save(1, lambda case: case.edited(baseline=(0, 60)), ONE, "Baseline").case
    assert (case.name, case.edits.baseline) == ("theirs", (0, 60))


def test_simultaneous_saves_each_get_a_revision(history):
    def tag(number):
        history.save(1, lambda case: replace(case, tags=(*case.tags, str(number))), ONE, "Tag")

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(tag, range(24)))
    assert sorted(map(int, history.get().case.tags)) == list(range(24))


def test_a_value_that_could_not_be_opened_again_is_not_saved(history):
    with pytest.raises(InputError, match="can't be saved"):
        history.save(1, lambda case: case.edited(baseline=(0, math.nan)), ONE, "Baseline")
    assert history.numbers() == [1]


@pytest.mark.parametrize(
    ("text", "message"), [("{", "damaged"), ('{"format": 99}', "newer hemoreview")]
)
def test_an_unreadable_revision_is_named_with_the_cause(history, tmp_path, text, message):
    (tmp_path / "revisions" / "000002.json").write_text(text)
    with pytest.raises(InputError, match=rf"000002\.json.*{message}"):
        history.get()
