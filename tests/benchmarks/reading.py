"""How fast long lists are read, beside Python's csv module, and how many generated layouts stop."""

import csv
import random
import time
from collections import Counter

from tests.formats.layouts import outcome, written
from tests.formats.reading import read

ROWS, LAYOUTS = 99_999, 500


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def main():
    rng = random.Random(0)
    rows = [(f"P{n}", rng.randint(1, 20), rng.randint(100, 5000), rng.randint(1, 9)) for n in range(ROWS)]
    table = "Part,Material,Length,Qty\n" + "".join("{},M{},{},{}\n".format(*row) for row in rows)
    lines = "".join(f"{count} x {length} mm rail {name}\n" for name, _, length, count in rows)
    splitting = seconds(lambda: list(csv.reader(table.splitlines())))
    for name, text in (("CSV", table), ("typed", lines)):
        taken = seconds(read, text)
        print(f"{name}, {ROWS:,} rows: {taken:.1f} CPU-s, {taken / splitting:.0f} times csv.reader's")
    outcomes = [(written(seed).has_unseen, outcome(seed)) for seed in range(LAYOUTS)]
    print(f"{LAYOUTS:,} layouts: {dict(Counter(how for _, how in outcomes))}")
    print(f"Those with an unseen header for a role: {dict(Counter(how for new, how in outcomes if new))}")


if __name__ == "__main__":
    main()
