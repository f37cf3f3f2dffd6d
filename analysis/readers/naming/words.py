"""Names and titles as plain words, to be matched whatever their case and punctuation."""

import re
import unicodedata


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation, with digits set apart."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    letters = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", letters))


def words(pattern: str) -> re.Pattern[str]:
    """Matches any of these alternatives as whole words of a `plain` name."""
    return re.compile(rf"\b(?:{pattern})\b")
