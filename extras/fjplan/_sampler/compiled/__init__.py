"""The compiled sampler. An edit here, and nowhere else, compiles it anew. In reading order:

- `arrays` names the arrays that the code works on, `jit` says how it is compiled, and `cache`
  keeps it on disk.
- `stream` makes random numbers, and `variates` turns them into gaps and tasks, tilted or not.
- `walk` finds the all-time maximum of the backward walk. `serving` serves one job from there, and
  `draws` makes a sample of it.
- Where there are `pools` of servers or skipped stations, `coupling` finds the state on top of the
  walk.
- `runs` follows either exact state with many jobs for an estimate, side by side in `lanes`.
  Those have `lane_pools` of their own.
- `slow_jobs` counts the jobs in a tail, from a walk with a head start or from such runs.
- `kernels` holds the sampler's entry points.
"""
