"""The wording and the figures of the notebooks that replicate the paper."""

FIVE_STEPS, COMPILED = "five steps", "compiled"  # the samplers, as a verdict names them
