"""What more speed, servers or demand would do, and how many servers meet a target.

`savings`, `growth` and `fewest_servers` take a `Replay`, whose results are exact for its log, or a
`Network`. `bootstrap` says how much rests on a short log. Every result carries the cautions of what
it was given.
"""

# Inside: _what_if makes the tables. _servers is the face of `fewest_servers`, for which _shares
# measures a choice of servers and _cheapest searches among the choices.
from ._servers import ServerPlan, fewest_servers
from ._what_if import bootstrap, growth, savings

__all__ = ["ServerPlan", "bootstrap", "fewest_servers", "growth", "savings"]
