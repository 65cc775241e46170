"""The compiled sampler: what `fjlib.reference` does, for any laws and at full speed.

Compiled, in reading order:

- `arrays` names the arrays that the compiled code works on, and `jit` says how it is compiled.
- `stream` makes random numbers, and `variates` turns them into gaps and tasks, tilted or not.
- `walk` finds the all-time maximum of the backward walk. `serving` serves one job from there, and
  `draws` makes a sample of it.
- Where there are `pools` of servers or skipped stations, `coupling` finds the state on top of the
  walk, and `coupled_draws` makes the sample.
- `runs` follows either exact state with many jobs for an estimate, side by side in `lanes`.
- `kernels` holds the entry points and their cache.
- `replaying` serves the jobs of a recorded log by the same steps.

Around it, `tilts` solves for each station's tilt, `costs` chooses lengths, `layout` fills the
arrays from a network, `limits` refuses what could not finish on this `machine`, `plan` draws one
chunk, `chunks` schedules the chunks and shows their `progress`, `rare_events` says what a run is
too short to meet, and `illustrations` shows what lies behind a draw.

This package imports only the model: `laws`, `joint` and `network`, with their helpers.
"""
