"""Compute and print Tables 1-4 of Chen and Shi beside the printed values."""

import argparse

from . import paper, tables


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m fjlib", description=__doc__)
    parser.add_argument("--draws", type=int, default=paper.DRAWS, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    arguments = parser.parse_args()
    if arguments.draws < 2 or arguments.seed < 0:
        parser.error("--draws must be at least 2, and --seed at least 0")
    for number, compute in enumerate(
        (tables.table1, tables.table2, tables.table3, tables.table4), 1
    ):
        try:
            table = compute(draws=arguments.draws, seed=arguments.seed)
        except ValueError as error:
            parser.error(str(error))
        seconds = sum(run["ours"] for run in table.attrs["seconds"])
        print(
            f"Table {number} ({arguments.draws:,} draws per case, 95% half-widths, {seconds:.2f} s)"
        )
        print(table.to_string(index=False, na_rep="", float_format="{:.4f}".format), end="\n\n")
    print("Table 3's printed E[S] does not fit its own rates; see the errata notebook.")


if __name__ == "__main__":
    main()
