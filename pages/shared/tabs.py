"""A page's tabs. The URL says which is open, so that a link or a saved view shows the same."""

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl

from dash import Input, Output, State, callback, clientside_callback, dcc, html, remount

from components.controls.widgets import switcher
from pages.shared.context import CASE, CaseRef, OpenCase, open_case

Layout = Callable[[OpenCase, Mapping[str, str]], Any]
# The tab that opens reads its choices from the URL as it is then.
_ASK = """(tab, ref, shown) => {
    hemo.keepInUrl({ tab });
    const same = tab === shown.tab && (!shown.afresh || ref.revision === shown.revision);
    const asked = { ...shown, tab, revision: ref.revision, search: location.search.slice(1) };
    return same ? dash_clientside.no_update : asked;
}"""


class Tabs:
    """Make one when its page is imported. If `afresh`, each edit lays the tab out again."""

    def __init__(self, page: str, afresh: bool = False, **tabs: tuple[str, Layout]) -> None:
        self.id, self._body, self._asked = f"{page}-tab", f"{page}-body", f"{page}-query"
        self.titles = {name: title for name, (title, _) in tabs.items()}
        self._tabs, self._afresh = tabs, afresh
        asked, inputs = (self._asked, "data"), (Input(self.id, "value"), Input(CASE, "data"))
        clientside_callback(_ASK, Output(*asked), *inputs, State(*asked))
        body = Output(self._body, "children")

        @callback(body, Input(*asked), State(CASE, "data"), prevent_initial_call=True)
        def show(shown: dict[str, Any], ref: CaseRef) -> Any:
            query = dict(parse_qsl(shown["search"]))
            return remount(self._content(shown["tab"], open_case(ref), query))

    def layout(self, opened: OpenCase, query: Mapping[str, str], first: str) -> tuple[Any, Any]:
        """The switch, and the body that it changes."""
        tab = query["tab"] if query.get("tab") in self._tabs else first
        shown = {"tab": tab, "revision": opened.revision.number, "afresh": self._afresh}
        body = html.Div(self._content(tab, opened, query), id=self._body)
        store = dcc.Store(id=self._asked, data=shown | {"search": ""})
        return switcher(self.id, self.titles, tab), html.Div([body, store])

    def _content(self, tab: str, opened: OpenCase, query: Mapping[str, str]) -> html.Div:
        return html.Div(self._tabs[tab][1](opened, query), className="stack")
