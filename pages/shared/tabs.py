"""A page's tabs. The URL says which is open, so that a link or a saved view shows the same."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl

from dash import Input, Output, State, callback, clientside_callback, dcc, html, remount

from analysis.pipeline.results import Results
from components.controls.widgets import menu, row, switcher
from pages.shared.context import CASE, CaseRef, OpenCase, open_case

Layout = Callable[[OpenCase, Mapping[str, str]], Any]
# The tab that opens reads its choices from the URL as it is then.
_ASK = """(tab, ref, shown) => {
    hemo.keepInUrl({ tab });
    const same = tab === shown.tab && (!shown.afresh || ref.revision === shown.revision);
    const asked = { ...shown, tab, revision: ref.revision, search: location.search.slice(1) };
    return same ? dash_clientside.no_update : asked;
}"""


@dataclass(frozen=True)
class Tab:
    title: str
    layout: Layout
    needs: str = ""  # in words, if `has` says no
    has: Callable[[Results], object] = lambda results: True
    research: bool = False  # reached from the Research menu


class Tabs:
    """Make one when its page is imported. If `afresh`, each edit lays the tab out again."""

    def __init__(self, page: str, afresh: bool = False, **tabs: Tab) -> None:
        self.id, self._body, self._asked = f"{page}-tab", f"{page}-body", f"{page}-query"
        self._page, self.tabs, self._afresh = page, tabs, afresh
        asked, inputs = (self._asked, "data"), (Input(self.id, "value"), Input(CASE, "data"))
        clientside_callback(_ASK, Output(*asked), *inputs, State(*asked))
        body = Output(self._body, "children")

        @callback(body, Input(*asked), State(CASE, "data"), prevent_initial_call=True)
        def show(shown: dict[str, Any], ref: CaseRef) -> Any:
            query = dict(parse_qsl(shown["search"]))
            return remount(self._content(shown["tab"], open_case(ref), query))

    def layout(self, opened: OpenCase, query: Mapping[str, str], first: str) -> tuple[Any, Any]:
        """The switch, and the body that it changes."""
        tab = query["tab"] if query.get("tab") in self.tabs else first
        shown = {"tab": tab, "revision": opened.revision.number, "afresh": self._afresh}
        body = html.Div(self._content(tab, opened, query), id=self._body)
        store = dcc.Store(id=self._asked, data=shown | {"search": ""})
        listed = {n: t for n, t in self.tabs.items() if n == tab or not t.research}
        titles = {n: t.title for n, t in listed.items() if n == tab or t.has(opened.results)}
        lacking = [
            (t.title, opened.url(f"{self._page}?tab={n}"), f"Needs {t.needs}.")
            for n, t in listed.items()
            if n not in titles
        ]
        switch = row(switcher(self.id, titles, tab), menu("More", lacking) if lacking else None)
        return switch, html.Div([body, store])

    def needs(self, results: Results) -> str:
        """Nothing, if a tab that needs something has it."""
        own = [each for each in self.tabs.values() if each.needs]
        return "" if any(each.has(results) for each in own) else own[0].needs

    def _content(self, tab: str, opened: OpenCase, query: Mapping[str, str]) -> html.Div:
        return html.Div(self.tabs[tab].layout(opened, query), className="stack")
