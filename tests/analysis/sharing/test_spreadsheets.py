import csv
import io

import pandas as pd
import pytest

from analysis.sharing.spreadsheets import csv_bytes, csv_pieces

TEXTS = ["a;=1+1", 'a;"=1+1', "a; @SUM(1)", "a\t+1", "a\n=1;-1", "Müller µV"]
TABLE = pd.DataFrame({"n": range(len(TEXTS)), "x;=2": TEXTS})


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(separator):
    lines = io.StringIO(csv_bytes(TABLE).decode("utf-8-sig"))
    cells = [cell.lstrip(' "') for row in csv.reader(lines, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_excel_is_told_of_utf_8_and_programs_get_the_text_as_it_is():
    assert csv_bytes(TABLE).startswith(b"\xef\xbb\xbf")
    assert b"".join(csv_pieces(TABLE)).decode() == TABLE.to_csv(index=False, lineterminator="\n")
