"""Compute and print Tables 1-4 of Chen and Shi beside the printed values."""

import argparse
import os
import sys
import time

from . import paper, tables
from .errors import InputError, Refusal


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m fjlib", description=__doc__)
    parser.add_argument("--draws", type=int, default=paper.DRAWS, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    parser.add_argument(
        "--sampler",
        choices=tables.SAMPLERS,
        default="walks",
        help="'walks' is fj.sample, and 'paper' the paper's five steps; default: %(default)s",
    )
    arguments = parser.parse_args()
    if arguments.draws < 2 or arguments.seed < 0:
        parser.error("--draws must be at least 2, and --seed at least 0")
    try:
        _print_tables(arguments.draws, arguments.seed, arguments.sampler)
    except (InputError, Refusal) as error:
        parser.error(str(error))
    except BrokenPipeError:  # a reader such as `head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it on exit


def _print_tables(draws: int, seed: int, sampler: str) -> None:
    for number, compute in enumerate(
        (tables.table1, tables.table2, tables.table3, tables.table4), 1
    ):
        start = time.perf_counter()
        table = compute(draws=draws, seed=seed, sampler=sampler)
        seconds = time.perf_counter() - start
        print(f"Table {number} ({draws:,} draws per case, 95% half-widths, {seconds:.2f} s)")
        text = table.to_string(index=False, na_rep="", float_format="{:.4f}".format)
        print(text, end="\n\n", flush=True)
    print("Table 3's printed E[S] does not fit its own rates; see the errata notebook.", flush=True)


if __name__ == "__main__":
    main()
