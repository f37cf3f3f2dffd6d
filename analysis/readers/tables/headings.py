"""Column titles that mean time, an event or a person, rather than a channel."""

import re

from analysis.readers.naming.names import role_from_name
from analysis.readers.naming.units import split_unit
from analysis.readers.naming.words import plain, words

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), 60.0),
    **dict.fromkeys(("h", "hours", "hrs"), 3600.0),
}
_TIME = words(
    r"time\w*|\w*(?:date|clock|elapsed|start|event|sample|rel|unix)time\w*|elapsed|clock|epoch|unix"
    r"|\w*zeit|zeit(?:stempel|punkt)|temps|heure|horodatage|tiempo|hora|tempo|ora|tijd|tid|czas|utc"
    r"|время|时间|時間|時刻|日時|시간|onset|^t$|^ts$|^when$|^start$|^begin$|^from$|^t(?= \w+$)"
)
_DATE = words(r"date\w*|datum|fecha|dato|дата|日期|日付|날짜|^day$")
_NOT_A_STAMP = words(r"zone|timezone|transit|arrival|ejection|rise|interval|delta|wave|offset utc")
END = words(r"end|ende|endtime|stop|until|fin|^to$")
DURATION = words(r"duration|dauer|duree|length")
_COUNT = re.compile(
    r"(?:samples?|frames?|beats?)(?: ?(?:no|nr|number|num|index|idx|count|counter|id))?"
    r"|index|idx|n|no|nr|row|count|counter|unnamed 0"
)
EVENT = words(r"events?|ereignis|evenement|evento|markers?|labels?|annotations?|trial type|событие")
NOTE = words(
    r"notes?|comments?|remarks?|text|description|symptoms?|activity|phase|stage|condition|stimulus"
    r"|kommentar|notiz\w*|bemerkung\w*|commentaires?|notas?"
)
PERSONAL = words(
    r"(?:first|last|sur|vor|nach|full|user|patient)?name|patient\w*|subject|participant|user|mrn"
    r"|dob|birth\w*|born|geburt\w*|naissance|nom|prenom|nombre|physician|operator|^id$"
)
DETAIL = re.compile(r"age|sex|gender|height|weight")


def is_time(title: str) -> bool:
    """Whether it names a moment: a time, a date or both."""
    text = plain(split_unit(title)[0])
    if _NOT_A_STAMP.search(text) or PERSONAL.search(text) or len(text.split()) > 8:
        return False
    if text.startswith("t ") and text[2:] not in _SECONDS:
        return False
    named = _TIME.search(text) or _DATE.search(text) or (text in _SECONDS and text != "h")
    return bool(named)


def is_date(title: str) -> bool:
    return bool(_DATE.search(plain(title)))


def is_count(title: str) -> bool:
    return title.strip() == "#" or bool(_COUNT.fullmatch(plain(title)))


def is_label(title: str) -> bool:
    """Whether the column holds events or notes."""
    text = plain(title)
    return bool(EVENT.search(text) or NOTE.search(text)) and not is_time(title)


def is_personal(title: str) -> bool:
    text = plain(title)
    return bool(PERSONAL.search(text)) and not is_label(title) and not role_from_name(title)


def seconds_per_unit(text: str) -> float | None:
    """From a time column's title or unit, where it states one."""
    if ":" in text:
        return None
    joined = (
        re.sub(r"^(time(stamp)?|elapsed)(?=..)", "", word) for word in plain(text).split()[::-1]
    )
    return next((_SECONDS[word] for word in joined if word in _SECONDS), None)
