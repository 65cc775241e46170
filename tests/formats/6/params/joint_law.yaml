# A file of its own, since DVC stops at a missing section, and an older params.yaml has none.
joint_law:
  rates: [1.4, 1.8]
  draws: 4000
  large_draws: 200000
  instants: 20000
  seed: 1
