"""A key for a timeline that has several lines in one lane."""

from components.plots.plotting import Figure, note

ENTRY_PX, ROW_PX = 140, 15


def keyed(figure: Figure) -> Figure:
    """Names the traces that have a name, in a row above the event labels."""
    layout = figure["layout"]
    named = [trace for trace in figure["data"] if "name" in trace]
    for at, trace in enumerate(reversed(named)):
        place = {"xanchor": "left", "yanchor": "bottom", "xshift": at * ENTRY_PX, "yshift": ROW_PX}
        font = {"color": trace["marker"]["color"], "size": 11}
        layout["annotations"].append(note(f"— {trace['name']}", 0, 1, font=font, **place))
    layout["margin"]["t"] += ROW_PX + 2
    return figure


def entry(name: str, colour: str) -> dict[str, object]:
    """What a line needs to be in the key."""
    return {"name": name, "marker": {"color": colour, "size": 4}}
