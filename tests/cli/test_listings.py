"""`solvers`, `generate` and `--version`."""

import tomllib

import pytest

import cutstock
from cutstock.solvers import registry
from cutstock.solvers.parameters import describe
from tests.cli.harness import command


def generated(*options):
    code, out, _ = command("generate", *options)
    assert code == 0
    data = tomllib.loads(out)
    del data["version"]
    return cutstock.Instance(**data)


def test_the_version():
    assert command("--version") == (0, f"cutstock {cutstock.__version__}\n", "")


def test_every_solver_and_parameter_is_listed():
    paragraphs = command("solvers").out.split("\n\n")
    for (name, solver), paragraph in zip(registry.solvers().items(), paragraphs, strict=False):
        assert paragraph.startswith(name)
        assert all(f"  {parameter.name}=" in paragraph for parameter in describe(solver.parameters))
    assert len(paragraphs) == len(registry.solvers()) + 1


def test_a_seed_decides_the_instance(tmp_path):
    assert generated("--seed", 4) == generated("--seed", 4)
    assert generated("--seed", 4).pieces != generated("--seed", 5).pieces
    command("generate", "--seed", 4, "-o", tmp_path / "made.toml")
    assert cutstock.load(tmp_path / "made.toml") == generated("--seed", 4)


@pytest.mark.parametrize(("pieces", "lengths"), [(1, 1), (21, 21), (500, 7), (10_000_000, 21)])
def test_the_instance_is_as_asked(pieces, lengths):
    bars = generated(
        "--pieces", pieces, "--lengths", lengths, "--shortest", 30, "--longest", 50, "--stock", 90
    )
    found = {piece.length for piece in bars.pieces if piece.quantity}
    assert (bars.piece_count, len(found), bars.stock[0].length) == (pieces, lengths, 90)
    assert found <= set(range(30, 51))
    assert generated("--pieces", pieces, "--columns", 3).columns == 3


@pytest.mark.parametrize(
    "options",
    [
        "--columns 2 --stock 9",
        "--stock 9 --longest 10",
        "--shortest 5 --longest 4",
        "--pieces 3 --lengths 4",
        "--pieces 0",
        "--pieces 10000001",
    ],
)
def test_an_impossible_instance_is_refused(options):
    assert command("generate", *options.split())[:2] == (2, "")
