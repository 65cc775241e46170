"""Print Tables 1-4 as the pipeline last wrote them, in the paper's layout, each with a verdict."""

import json
from pathlib import Path

from plain_text import findings

for path in sorted(Path(__file__).parents[1].glob("notebooks/*_table[1-4].ipynb")):
    print(f"\n{findings(json.loads(path.read_text('utf-8')))}")
print("\nEach ± is the half-width of a 95% interval, and † marks a value that does not replicate.")
