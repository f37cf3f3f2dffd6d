from analysis.core.edits import AlignmentChoice, Edits, ExcludedSpan
from analysis.sharing.methods_text import methods_paragraph
from analysis.sharing.storyline import storyline
from tests.cases import simulated, theatre


def test_the_methods_follow_the_settings():
    edits = Edits(
        alignments=(AlignmentChoice("reference", "manual", 12.5),),
        baseline=(10, 90),
        excluded=(ExcludedSpan(100, 130, "cough"),),
        bp_method="pat",
    )
    plain, edited = (methods_paragraph(simulated(edits=e), str) for e in (Edits(), edits))
    assert "aligned by beat intervals" in plain
    assert "found automatically" in plain
    assert "excluded" not in plain
    for words in ("by hand (offset 12.50 s", "10–90, was set by the reviewer", "1 span (30 s)"):
        assert words in edited
    assert "PAT, was chosen by the reviewer" in edited


def test_a_sequence_goes_from_the_whole_case_through_its_findings_to_its_error():
    results = theatre()
    views = storyline(results)
    assert (views[0].page, views[0].span, views[-1].page) == ("review", None, "agreement")
    episodes = [e for e in results.episodes if e.topic == "map_mmhg-under"]
    for episode, shown in zip(episodes, views[1:3], strict=True):
        assert shown.title == episode.text
        assert shown.span[0] < episode.start_s < shown.at_s <= episode.end_s < shown.span[1]
    assert views[3].page == "state"
