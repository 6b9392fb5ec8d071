"""Runs the examples of a Markdown page, in the current folder.

A block marked `file=NAME` is written to that file. A `python` block is run, and so is each line of an `sh`
block that starts with `cutstock `. Such a line must exit 0, unless it ends in a comment like `# exit 3`.
Each line of a `text output` block must be in what the last `sh` block printed, unless the line is `...`.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

from tests.cli.harness import ROOT, command

BLOCK = re.compile(r"^( *)```(.*?)\n(.*?)^\1```$", re.M | re.S)


def run_line(line):
    """Return what the command printed, on both streams."""
    words = shlex.split(line, comments=True)
    if {"|", "<", "<<<", ">", ">>", "2>", "&&"} & set(words) or any("*" in word for word in words):
        script = f'cutstock() {{ {shlex.quote(sys.executable)} -m cutstock "$@"; }}\n{line}'
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        done = subprocess.run(["bash", "-o", "pipefail", "-c", script], env=environment, capture_output=True)
        code, out, err = done.returncode, done.stdout.decode(), done.stderr.decode()
    else:
        code, out, err = command(*words[1:])
    expected = re.search(r"# exit (\d+)", line)
    assert code == (int(expected[1]) if expected else 0), f"{line}\n{err}"
    return out + err


def run_examples(text, namespace):
    printed = ""
    for _, info, body in BLOCK.findall(text):
        language, body = info.partition(" ")[0], dedent(body)
        if name := re.search(r"file=(\S+)", info):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(body, encoding="utf-8")
        if language == "python":
            exec(body, namespace)
        elif language == "sh":
            lines = body.replace("\\\n", " ").splitlines()
            printed = "".join(run_line(line) for line in lines if line.startswith("cutstock "))
        elif info == "text output":
            for line in body.splitlines():
                assert line == "..." or line in printed, f"The page shows\n{line}\nwhich is not in\n{printed}"
