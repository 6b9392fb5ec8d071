"""`--events`: a run's events as JSON Lines."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from cutstock.formats.files import open_atomic
from cutstock.running.events import Event
from cutstock.running.run import Run

VERSION = 1


@contextmanager
def event_log(run: Run, path: str) -> Iterator[None]:
    """Record the run. A failure to write is raised only on leaving, so that it doesn't cost the plan."""
    failures: list[OSError] = []
    with open_atomic(path) as file:

        def record(event: Event) -> None:
            if failures:
                return
            line = event.to_dict()
            if event.event == "start":
                line["version"] = VERSION
            try:
                file.write(f"{json.dumps(line)}\n".encode())
                if event.event == "done":
                    file.flush()
            except OSError as error:
                failures.append(error)

        run.subscribe(record)
        yield
        if failures:
            raise failures[0]
