"""The wording and the figures of the notebooks that go beyond the paper."""
