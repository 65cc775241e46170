"""The sampler: what `fjlib.reference` does, for any laws and at full speed.

The algorithm itself is in `compiled`. The modules here take a network to the arrays of one run:
`tilts` solves for each station's tilt, `costs` chooses lengths, `layout` fills the arrays, and
`plan` draws one chunk from them. `counts` sums a chunk's slow jobs, `rare_events` says what a run
may lack, and `illustrations` shows what lies behind a draw.
"""
