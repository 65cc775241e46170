"""The wording and the figures of the notebooks that replicate the paper."""

# The samplers, as a verdict names them.
FIVE_STEPS, FJ_SAMPLE, BOTH, NO_SAMPLER = "five steps", "fj.sample", "both", "none"
