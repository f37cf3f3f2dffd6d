"""What a channel's name says about its role."""

import re
from dataclasses import dataclass

from analysis.core.roles import ROLE_LABELS, Role
from analysis.readers.naming.circulation import is_elsewhere
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.naming.words import plain, words


@dataclass(frozen=True)
class Choice:
    """A role, and a sentence on why."""

    spec: RoleSpec
    reason: str
    guessed: bool = False


_SITE = "(?:n?i?bp|abp|art|fi|re|rr|pa|ta|cuff|blood ?pressure)?"
_PRESSURE = "n?i?bp|abp|art|arterial|cuff|pressure|druck|noninv"
CUFF = words(r"(?:ni?bp|cuff|pni)\w*|non ?invasive|noninv|oscillometric|manschette")
ARTERIAL = words(r"(?:abp|art|ibp|fem|rad)\w*|(?:fi|re)(?:sys|dia|map)|invasive|finger|beat")
_OTHER_MEASURE = words(
    r"(?:pap|icp|cpp|pawp|pcwp|lap|lvp|rvp|awp|paw|eeg|emg|eog|eda|gsr|svri|svi|hrv|temp)\w*"
    r"|pulmonary|airway|intracranial|quality|sqi|status|alarm|limit|flag|valid|error|index|sd|std"
    r"|st|qtc?|peaks?|annotations?|ann|pulse ?pressure|pi|perfusion|irregular|gain|size|ambient"
    r"|variability|physiocal\w*|gyro?\w*|(?:air)?flow(?! velocity)|perf|reminder"
)
_LEAD = r"(?:lead |ml ?)?(?:i|ii|iii|avr|avl|avf|v|v [1-9] ?r?|mcl(?: \d)?|c[mc] 5)|lead \d"
_RULES: tuple[tuple[re.Pattern[str], Role], ...] = tuple(
    (words(pattern), role)
    for pattern, role in (
        (r"hold ?down|applanation pressure", Role.HOLD_DOWN),
        (r"ppv|pulse pressure variation", Role.PPV),
        (r"pat|ptt|pwtt|pulse (?:wave )?(?:arrival|transit)", Role.PAT),
        (r"pep|pre ?ejection", Role.PEP),
        (r"(?:ppg|pleth|pulse(?: ?wave)?) ?amp(?:l\w*)?|ppga|pwa", Role.PPG_AMPLITUDE),
        (r"svv|stroke volume variation", Role.SVV),
        (r"cvp\w?|zvd|central venous|ven cent|rap", Role.CVP),
        (
            r"(?:sp|sa) ?[o0] 2(?! wave| pleth| pulse| pr| hr)|o 2 sat\w*|sats?|saturation"
            r"|oxygen level|blood oxygen|sauerstoff\w*|saturacion|saturazione|iltmætning|血氧\w*",
            Role.SPO2,
        ),
        (
            rf"{_SITE}(?:sys|syst|s[iy]stol\w*)(?:bp)?|sbp|sap|pas|tas|(?:{_PRESSURE}) ?s"
            r"|高[压壓]|收[缩縮][压壓]|最高血圧|収縮期\w*",
            Role.SBP,
        ),
        (
            rf"{_SITE}(?:dia|dias|diast|diastol\w*)(?:bp)?|dbp|dap|pad|tad|(?:{_PRESSURE}) ?d"
            r"|低[压壓]|舒[张張][压壓]|最低血圧|拡張期\w*",
            Role.DBP,
        ),
        (
            rf"{_SITE}map|mbp|pam|mad|mitteldruck|^mean$|(?!bpm)(?:{_PRESSURE}) ?(?:m|mean)"
            rf"|mean ?(?:blood )?(?:{_PRESSURE})|平均(?:动脉|動脈|血)?[压壓圧]",
            Role.MAP,
        ),
        (r"resp\w* ?rate|breath\w* rate|awrr|atemfrequenz|rr (?:co 2|total)", Role.RESP_RATE),
        (
            r"rr(?:i|s|ms|data)?|r r|ibi|nn|ppi|(?:rr|pp|beat|pulse|inter ?beat|nn) ?intervals?"
            r"|heart period|(?:ppg|ecg)toibi|^intervals?(?: ms| s)?$",
            Role.RR,
        ),
        (
            r"hr|heart ?rate|pulse ?rate|pr|bpm|hf|fc|herzfrequenz|pul|puls|pulso|pouls|polso"
            r"|pols|hartslag|fre[cq]uen\w+ cardia\w+|hj[ae]rte?frekvens|card beat rate"
            r"|(?:ppg|ecg)tohr|心率|[脉脈][搏率拍]数?|心拍数?",
            Role.HR,
        ),
        (r"c?co(?! 2)|cardiac ?output|hzv", Role.CO),
        (r"sv|stroke ?volume", Role.SV),
        (r"svr|tpr|(?:vascular|peripheral) resistance", Role.SVR),
        (r"a?wake", Role.WAKE),
        (r"button|event ?marker|trigger", Role.BUTTON),
        (r"scg|seismo\w*", Role.SCG),
        (r"tono\w*", Role.TONOMETRY),
        (r"f?nirs", Role.NIRS),
        (r"(?:ecg|ekg)\w*|ele[ck]tro[ck]ardio\w*", Role.ECG),
        (r"ppg\w*|pleth\w*|photopleth\w*|bvp|pulse ?wave|spo 2 wave|^ledc \d+$", Role.PPG),
        (r"(?:acc|accel\w*)[xyz]?|^a ?[xyz]$", Role.ACCEL),
        (r"[mpa]cav\w?|mca|cbf?v\w?|tcd|flow ?velocity|fv[lr]?", Role.FLOW_VELOCITY),
        (r"resp\w*|rsp|breath|breathing|thorax|thor|abdo\w*|atmung", Role.RESP),
        (
            r"abp|art|aobp|ibp|bp|nibp|arterial|a ?line|blood ?pressure|fiap|rebap|cnap|fem"
            r"|finger pressure|finapres|blutdruck|blodtryc?kk?|bloeddruk|^ap$|^pa$",
            Role.ABP,
        ),
        (r"pulse", Role.HR),
        (rf"^(?:{_LEAD})$", Role.ECG),
    )
)
_RAW = "(?:led|raw|adc|counts?)"
_LIGHT = "ppg|pleth|bvp|nirs|led|ir|red|green|blue|wl"
#: Typical of LEDs, and of the peaks of a phone camera's colour filters.
_COLOURS_NM = (("infra ?red|n?ir", 940.0), ("red|r", 660.0), ("green|g", 530.0), ("blue|b", 470.0))


def role_from_name(name: str) -> Choice | None:
    """None where the name says nothing, as with "Ch2"."""
    text = plain(name)
    role = next((role for pattern, role in _RULES if pattern.search(text)), None)
    if is_elsewhere(text, role):
        return Choice(RoleSpec(Role.IGNORE), f"‘{name}’ is not measured in a systemic artery.")
    if _OTHER_MEASURE.search(text) and role is not Role.PPV:
        return Choice(RoleSpec(Role.IGNORE), f"‘{name}’ names a measure that is not used.")
    if role in (None, Role.PPG, Role.NIRS) and (optical := _optical(name, text, role)):
        return optical
    if role is None:
        return None
    axis = re.search(r"(?:\b|acc|accel|^a)([xyz])\b", text) if role is Role.ACCEL else None
    spec = RoleSpec(role, axis=axis[1] if axis else None)
    return Choice(spec, f"The name ‘{name}’ stands for: {ROLE_LABELS[role]}.")


def _is_wavelength(number: str, name: str, role: Role | None) -> bool:
    """With no "nm" after it. A device's number precedes the channel, or is joined to letters."""
    after_light = rf"(?:{_LIGHT})(?:.*[\W_]|(?:{_LIGHT})?){number}(?![a-z\d]|[ _]?hz)"
    alone = rf"\W*{number}(?:\W*$|[\W_]?(?:{_LIGHT})\W*$)"
    return bool(
        re.match(alone, name.casefold()) or (role and re.search(after_light, name.casefold()))
    )


def _optical(name: str, text: str, role: Role | None) -> Choice | None:
    numbers = re.finditer(r"\b([4-9]\d\d|1[0-3]\d\d)\b( nm)?", text)
    wavelength = next((n for n in numbers if n[2] or _is_wavelength(n[1], name, role)), None)
    if wavelength:
        distance = re.search(r"(\d+(?:\.\d+)?)[ _]?mm(?![a-z])", name.casefold())
        if role is None:
            role = Role.NIRS if distance else Role.PPG
        elif role is Role.NIRS and not distance:
            distance = re.match(r" (\d\d?)$", text[wavelength.end() :])
        distance_mm = float(distance[1]) if distance and role is Role.NIRS else None
        return Choice(
            RoleSpec(role, float(wavelength[1]), distance_mm),
            f"The name ‘{name}’ gives a wavelength of {wavelength[1]} nm.",
        )
    for colour, nominal_nm in _COLOURS_NM:
        # Beside "PPG", a lone R may as well be the right hand.
        beside = words(f"(?:ppg|pleth)?(?:{colour.removesuffix('|r')})").search(text)
        alone = re.fullmatch(rf"(?:{_RAW} )?(?:{colour})(?: {_RAW}| channel| \d)?", text)
        if alone or (role is Role.PPG and beside):
            return Choice(
                RoleSpec(Role.PPG, nominal_nm),
                f"The name ‘{name}’ is a colour of light; {nominal_nm:g} nm is nominal.",
            )
    return None
