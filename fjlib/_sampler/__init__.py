"""The compiled sampler: what `fjlib.reference` does, for any laws and at full speed.

Compiled, in reading order:

- `arrays` names the arrays that the compiled code works on.
- `variates` draws gaps and tasks, tilted or not.
- `walk` finds the all-time maximum of the backward walk.
- `serving` serves one job. `draws` uses it for a sample, and `runs` for an estimate.
- `kernels` holds the entry points and their cache.

Around it, `tilts` solves for each station's tilt, `layout` fills the arrays from a network,
`limits` refuses what could not finish on this `machine`, `plan` draws one chunk, `chunks` schedules
the chunks and shows their `progress`, and `rare_events` says what a run is too short to meet.

This package imports only the model: `laws`, `joint` and `network`, with their helpers.
"""
