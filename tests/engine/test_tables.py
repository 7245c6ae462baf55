import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from strewn.engine.task import Task, read_table


def test_a_table_is_stored_as_pandas_would_store_it(tmp_path):
    table = pd.DataFrame(
        {
            "whole": np.array([1.5, np.inf, -0.0], "float32"),
            "gappy": [1.0, np.nan, 3.0],
            "count": [1, 2, 3],
            "used": [True, False, True],
            "name": ["a", None, "é"],
            "time": pd.to_datetime(["2021-02-28", None, "2021-03-01"], utc=True),
        }
    ).iloc[::-1]
    Task(tmp_path, "job", {}, {}, {}).write("table", table)
    table.to_parquet(tmp_path / "theirs.parquet", index=False)
    ours = tmp_path / "stages/job/table.parquet"
    assert pq.read_table(ours).equals(pq.read_table(tmp_path / "theirs.parquet"))
    assert pq.read_table(ours)["gappy"].null_count == 1
    pd.testing.assert_frame_equal(read_table(ours), table.reset_index(drop=True))
