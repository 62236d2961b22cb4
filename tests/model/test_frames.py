"""Result frames, however their rows come."""

from datetime import date

import pandas as pd

from regwacc.model.frames import LONG_LIST, records, result, results_together
from regwacc.transforms.audit.input_usage import Usage


def test_long_lists_and_frames_together_keep_every_value_and_blank_in_key_order():
    rows = [
        Usage(date(2020 + n % 3, 1, 1), "bond", f"B{n}", n % 2 == 0, "why", n % 4 or None, gap_end=day)
        for n, day in enumerate([None, date(2019, 5, 6)] * LONG_LIST)
    ]
    together = results_together("input_usage", [rows[10:], [], result("input_usage", rows[:10])])
    assert [tuple(row) for row in records(together)] == sorted(map(tuple, rows))
    pd.testing.assert_series_equal(together.dtypes, result("input_usage", []).dtypes)
