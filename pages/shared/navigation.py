"""The side navigation, which offers only what the case has the data for."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from dash import html

from components.controls.widgets import icon, link, menu
from pages.shared.context import OpenCase, Page, current_account

RESEARCH = {
    "Train a model": "/cohort?tab=train",
    "Models": "/cohort?tab=models",
    "Features by label": "/cohort?tab=features",
}
RESEARCH_OF_A_CASE = {"Labels": "state?tab=labels", "Coronary model": "pulse?tab=coronary"}


def navigation(
    active: str, opened: OpenCase | None, pages: Sequence[Page], analysed: bool
) -> html.Nav:
    """A page that lacks its data is under More, with what it needs, unless it is the open one."""

    def place(slug: str, title: str, url: str) -> html.A:
        return link([icon(slug), title], url, "active" if slug == active else "")

    items: list[Any] = [place("cases", "Cases", "/")]
    lacking, research = [], dict(RESEARCH)
    if opened:
        for group, own in groupby(pages, lambda page: page.group):
            items.append(html.Span(group, className="nav-group"))
            for page in own:
                if analysed and page.slug != active and (needs := page.needs(opened.results)):
                    lacking.append((page.title, opened.url(page.slug), f"Needs {needs}."))
                else:
                    items.append(place(page.slug, page.title, opened.url(page.slug)))
        research = {title: opened.url(url) for title, url in RESEARCH_OF_A_CASE.items()} | research
    items.append(place("cohort", "Cohort", "/cohort?tab=table"))
    if (account := current_account()).password_hash and account.may("admin"):
        items.append(place("admin", "Admin", "/admin"))
    items += [menu("More", lacking)] if lacking else []
    return html.Nav([*items, menu("Research", [(*each, "") for each in research.items()])])
