"""Twenty jobs of mitred frames, of 50 to 1,000 pieces: python -m tests.benchmarks.frames [SEED [JOB...]]

Each is solved with its `mitre_width` and without, for 5 seconds. `cutstock check` then replays the proof
from the plan's file.
"""

import json
import random
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from cutstock import Instance, solve
from cutstock.solvers.finishing.tiebreak import TIE_BREAK
from cutstock.solvers.registry import find
from tests.cli.harness import command

SIZES = (50, 60, 80, 100, 120, 150, 180, 200, 250, 300, 350, 400, 450, 500, 600, 700, 800, 900, 950, 1000)


def frames(number, seed):
    """Windows have four mitred sides, doors two jambs with one mitre each, and some have square transoms."""
    draw = random.Random(1000 * seed + number)
    grain, pieces = draw.choice((1, 5, 10)), []
    while (left := SIZES[number] - sum(piece["quantity"] for piece in pieces)) > 0:
        width, height = (draw.randrange(low, high, grain) for low, high in ((450, 1900), (500, 2300)))
        if draw.random() < 0.25:
            parts = [(draw.randrange(1950, 2400, grain), 2, (45, 0)), (width // 2 + 500, 1, (45, 45))]
        else:
            parts = [(width, 2, (45, 45)), (height, 2, (45, 45))] + [(width - 90, 1, (0, 0))] * (
                draw.random() < 0.3
            )
        copies = draw.choice((1, 1, 1, 2, 2, 3, 4, 6, 10))
        for length, quantity, angles in parts:
            if quantity := min(left, quantity * copies):
                pieces.append({"length": length, "quantity": quantity, "angles": angles})
                left -= quantity
    stock = [{"length": draw.choice((5800, 6000, 6500))}]
    if number % 5 == 4:
        stock = [{"length": 6000, "cost": 42}, {"length": 6500, "cost": 45}]
    saw = {
        "kerf": draw.choice((2, 3, 4, 4.5)),
        "trim": draw.choice((0, 10)),
        "clamp": draw.choice((0, 0, 60)),
    }
    return Instance(pieces, stock=stock, unit="mm", mitre_width=draw.choice((40, 50, 60, 70, 82)), **saw)


def bars(plan):
    return sum(pattern.count for pattern in plan.patterns)


def is_confirmed(plan):
    with TemporaryDirectory() as folder:
        (file := Path(folder, "plan.json")).write_text(json.dumps(plan.to_dict()))
        code, out, _ = command("check", file)
    return code == 0 and bool(re.search(r"verified to (\S+), claimed \1\n", out))


def main(seed=0, *numbers):
    for search in (find("auto").search, TIE_BREAK):
        search.prepare()
    print("job  pieces  lengths  bars  apart  saved  status    seconds  checked in")
    proved = saved = total = 0
    for number in numbers or range(len(SIZES)):
        order = frames(number, seed)
        plan, apart = solve(order, time_limit=5), solve(order.replace(mitre_width=None), time_limit=5)
        started = process_time()
        confirmed = is_confirmed(plan)
        proved += plan.status == "optimal" and confirmed
        saved, total = saved + bars(apart) - bars(plan), total + bars(apart)
        print(
            f"{number:3} {order.piece_count:7} {len(order.pieces):8} {bars(plan):5} {bars(apart):6} "
            f"{bars(apart) - bars(plan):6}  {plan.status:9} {plan.seconds:7.2f} "
            f"{process_time() - started:11.2f}{'' if confirmed else ' NOT CONFIRMED'}"
        )
    print(f"{proved} proved and confirmed. Nesting saves {saved} bars of {total}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
