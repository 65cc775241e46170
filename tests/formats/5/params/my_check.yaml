my_check:
  mu: 1.5
  draws: 20000
  seed: 1
