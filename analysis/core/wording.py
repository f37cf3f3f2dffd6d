"""Numbers and lists as they are said in a sentence."""

import html
from collections.abc import Sequence


def duration(seconds: float) -> str:
    total = round(seconds)
    if total < 60:
        return f"{total} s"
    if total < 600:
        return f"{total // 60} min" + (f" {total % 60} s" if total % 60 else "")
    hours, minutes = divmod(round(total / 60), 60)
    if not hours:
        return f"{minutes} min"
    if hours >= 240:
        return f"{round(hours / 24):,} days"
    return f"{hours} h" + (f" {minutes} min" if minutes else "")


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Sequence[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def percent_change(before: float, after: float, none: str = "0%") -> str:
    change = round(100 * (after / before - 1))
    return f"{change:+d}%".replace("-", "−") if change else none


def mid_sentence(words: str) -> str:
    """Without its capital, unless it starts with an abbreviation."""
    return words[0].lower() + words[1:] if words.partition(" ")[0].istitle() else words


class Described:
    """Gives a few lines of plain text as a repr, and as HTML in a notebook."""

    def description(self) -> list[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "<" + "\n  ".join(self.description()) + ">"

    def _repr_html_(self) -> str:
        title, *lines = map(html.escape, self.description())
        return f"<b>{title}</b><ul>{''.join(f'<li>{line}</li>' for line in lines)}</ul>"
