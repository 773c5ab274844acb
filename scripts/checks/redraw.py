"""Runs the pandas lines of docs/output.md on a study, and holds their bars against the records.

Usage: redraw.py OUT, the folder of a study that has `zhang-rdbms`.
"""

import math
import os
import re
import sys
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[2]


def main() -> None:
    text = (PROJECT / "docs/output.md").read_text()
    (lines,) = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    os.chdir(Path(sys.argv[1]) / "zhang-rdbms")
    names: dict[str, Any] = {}
    exec(lines, names)  # noqa: S102

    records = names["pd"].read_csv("results.csv").query("metric == 'time' and source == 'clock'")
    time = records.set_index(["case", "algorithm"])["value"]
    label = names["marks"].query("series == 'sql-cover'")["label"].iloc[0]
    # The database's series is the index join in one query, and the merge join in another.
    for case, plan in [("QS3", "sql-cover:index-join"), ("QG1", "sql-merge")]:
        ratio = time[case, plan] / time[case, "mpmgjn:redb"]
        assert math.isclose(names["bars"].loc[case, label], ratio), case
    assert Path("my-figure3.png").stat().st_size > 1000
    print("The manual's pandas lines redraw Figure 3")


if __name__ == "__main__":
    main()
