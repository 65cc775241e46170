"""What is worked out from a log's values.

From the jobs that are `given`, `tasks` infers an order, `work` serves them with the compiled
`replay`, and `record` says what happened to them in fact, unless it has `hidden_queues`. `clock`
keeps the digits of instants. The values need not be independent: `patterns` tests whether they are,
and `stretches` gives intervals that do not assume it.
"""
