"""Past each limit, `cutstock solve` exits 2 and names it, with 2 GB of memory."""

import json
import subprocess
import sys

import pytest

from tests.cli.harness import ROOT
from tests.formats.oversized import CAP, OVERSIZED
from tests.formats.reading import read

PROGRAM = f"""
{CAP}
import json, pathlib, sys
from tests.cli.harness import command
from tests.formats.oversized import OVERSIZED, write_oversized
file = pathlib.Path(sys.argv[1])
print(json.dumps({{name: command("solve", *write_oversized(name, file)) for name in OVERSIZED}}))
file.unlink()
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    command = [sys.executable, "-c", PROGRAM, tmp_path_factory.mktemp("limits") / "order"]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
def test_each_limit_is_named(results):
    named = {
        name: (code, out, OVERSIZED[name][1] in err or err) for name, (code, out, err) in results.items()
    }
    assert named == dict.fromkeys(OVERSIZED, (2, "", True))


def test_a_list_at_the_limit_is_read():
    instance = read("Cut list\nLength,Qty\n" + "700,100\n" * 100_000).instance
    assert (len(instance.pieces), instance.piece_count) == (100_000, 10_000_000)
