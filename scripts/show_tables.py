"""Print Tables 1-4 as the pipeline last wrote them."""

from pathlib import Path

import pandas as pd

for number in range(1, 5):
    table = pd.read_csv(Path(__file__).parents[1] / f"results/table{number}.csv")
    table = table.drop(columns=["draws", "large_draws"])
    print(f"\nTable {number} (95% half-widths; 'large' is the large run)")
    table.columns = ["±" if name.endswith("half_width") else name for name in table.columns]
    print(table.to_string(index=False, na_rep="", float_format="{:.4f}".format))
