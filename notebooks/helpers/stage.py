"""For notebooks of your own that import these names from here. They live in `fjlib.notebook`."""

from fjlib.notebook import Agreement, Headline, Verdict, finish, finish_check

__all__ = ["HOLDS", "INCONCLUSIVE", "Headline", "finish", "finish_check", "verdict_of"]

HOLDS, INCONCLUSIVE = Verdict.HOLDS, Verdict.INCONCLUSIVE


def verdict_of(result: Agreement) -> Verdict:
    return result.verdict
