"""What the two notebooks that teach the algorithm share."""

import inspect
from typing import Any

from helpers import notebook as nb


def show_source(*definitions: Any) -> None:
    """The code on the page is then always the code that runs."""
    code = "\n\n".join(map(inspect.getsource, definitions))
    nb.say(f"```python\n{code}```")
