"""How long the commands of a rack take after many jobs, against the same commands after one.

    python -m tests.benchmarks.rack [JOBS]

One real booking is copied into the journal under other names. Each job takes three bars and leaves three
offcuts, and the next job uses two of those, so the table grows by one row for each job. Each plan lists the
whole rack of its day, so every line gets the plan of a job that was booked half-way.
"""

import json
import resource
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from cutstock.model.text import counted
from tests.benchmarks.startup import measure

JOBS = 5000
SAW = "--stock-file rack.csv --kerf 3 --min-offcut 500"
COMMANDS = [
    "rack book new.json --rack rack.csv",
    "rack show --rack rack.csv",
    "rack show --rack rack.csv --format json",
    "show job0 --rack rack.csv",
    "rack undo new --rack rack.csv",
    f"solve small.txt {SAW} --leftover rack.csv",
]


def write_rack(jobs, cache):
    """Write a rack with so many booked jobs, and a plan that can be booked on it."""
    Path("rack.csv").write_text("length (mm),quantity,material\n6000,100000,oak\n")
    pieces = "".join(f"{length},1,oak,part {length}\n" for length in range(500, 900, 20))
    Path("new.csv").write_text(f"length (mm),quantity,material,label\n{pieces}")
    Path("small.txt").write_text("oak:\n2 x 5000 mm\n")
    measure(f"solve new.csv {SAW} -o new.json", cache)
    measure(f"solve new.csv {SAW} --job first --leftover rack.csv", cache)
    opening, booking = map(json.loads, Path("rack.csv.journal").read_text().splitlines())
    write_jobs(jobs // 2, opening, booking)
    measure(f"solve new.csv {SAW} --job half-way --leftover rack.csv", cache)
    half_way = json.loads(Path("rack.csv.journal").read_bytes().splitlines()[-1])
    write_jobs(jobs, opening, booking | {"plan": half_way["plan"]})


def write_jobs(jobs, opening, booking):
    lines = [opening]
    offcuts = []
    for number in range(jobs):
        used = offcuts[-2:]
        del offcuts[-2:]
        made = [
            {"length": 500 + (7 * number + bar) % 3000, "quantity": 1, "material": "oak", "offcut": True}
            | {"id": f"N{number}-{bar}", "job": f"job{number}", "date": booking["date"][:10]}
            for bar in (1, 2, 3)
        ]
        offcuts += made
        bars = booking["removed"][0] | {"quantity": 3}
        names = {"job": f"job{number}", "name": f"job{number}", "plans": [f"N{number}"]}
        lines.append(booking | names | {"removed": [bars, *used], "added": made})
    with Path("rack.csv.journal").open("w") as journal:
        journal.writelines(f"{json.dumps(line)}\n" for line in lines)
    Path("rack.csv").write_text(
        "length (mm),quantity,cost,material,offcut,id,job,date,cutstock rack version 1\n"
        f"6000,{100000 - 3 * jobs},,oak,no,,,,\n"
        + "".join(f"{row['length']},1,,oak,yes,{row['id']},{row['job']},{row['date']},\n" for row in offcuts)
    )


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timings(jobs):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_rack(jobs, cache="cache")
        print(
            f"{counted(jobs, 'job')}: a journal of {Path('rack.csv.journal').stat().st_size / 10**6:.1f} MB"
        )
        results = []
        for command in COMMANDS:
            before = processor_seconds()
            seconds, megabytes, _ = measure(command, "cache")
            results.append((seconds, processor_seconds() - before, megabytes))
        return results


def main():
    few, many = timings(1), timings(int(sys.argv[1]) if len(sys.argv) > 1 else JOBS)
    for command, (_, base, _), (seconds, processor, megabytes) in zip(COMMANDS, few, many, strict=True):
        cost = f"{seconds:5.2f} s  {processor:5.2f} s CPU ({processor / base:.1f}x)  {megabytes:3.0f} MB"
        print(f"{cost}  {command}")


if __name__ == "__main__":
    main()
