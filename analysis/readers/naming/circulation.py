"""Pressures and saturations that are named like the systemic arterial ones, and are not."""

from analysis.core import Role
from analysis.readers.naming.words import words

#: The least that is typical of a systemic pressure whose name leaves its site open.
LOWEST_SYSTEMIC_MMHG = {Role.SBP: 75, Role.DBP: 42, Role.MAP: 55, Role.ABP: 55}
_OTHER_SITE = words(
    r"[smd]pap|pa[sdm]p|pa ?[sdm]bp|[rl]v ?(?:sp|dp|edp|esp|sys\w*|dia\w*|[sdm]bp)|rv|lv|pulm\w*"
    r"|ventri[ck]\w*|(?<!central )venous|ven|wedge|pvp|uvp|jvp|portal|atrial|iap|bladder|mouth"
    r"|o?esoph\w*|(?:intra ?)?abdominal pressure"
)
#: PA is pulmonary in English and systemic in French; RA and LA are atria or arms; P1 is any line.
OPEN_SITE = words(r"pa ?(?:s|d|m|sys\w*|sis\w*|dia\w*|map|mean)?|ra|la|p \d")
_OTHER_BLOOD = words(
    r"cereb\w*|brain|ven\w*|tissue|regional|mixed|jugular|muscle|somatic|nirs|invos|foresight"
    r"|(?:r ?s|sc|st|sv|scv|sjv?|sm|sct) ?o|toi"
)


def is_elsewhere(text: str, role: Role | None) -> bool:
    """Whether a `plain` name, which otherwise stands for this role, is of another site."""
    if role is Role.SPO2:
        return bool(_OTHER_BLOOD.search(text))
    return (role is None or role in LOWEST_SYSTEMIC_MMHG) and bool(_OTHER_SITE.search(text))
