"""Tables written so that a spreadsheet shows users' text as text."""

import pandas as pd

_FORMULA_START = r"^(?=\s*[=+\-@]|[\t\r])"


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A text cell that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = table.select_dtypes(exclude=["number", "bool"])
    safe = {name: text[name].replace(_FORMULA_START, "'", regex=True) for name in text}
    return table.assign(**safe).to_csv(index=False, lineterminator="\n").encode()
