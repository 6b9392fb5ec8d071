"""An order's stock: that it may be missing, and where its rows came from."""

from pathlib import Path

import pytest

from cutstock import InputError, Instance, load, solve


def test_an_order_may_lack_stock_until_it_is_solved(tmp_path):
    bare = Instance([{"length": 700, "quantity": 2}])
    assert (bare.kind, bare.stock, bare.lacks_stock) == ("bars", (), True)
    with pytest.raises(InputError, match=r"nothing to cut from.*--stock"):
        solve(bare)
    assert solve(bare.replace(stock=[{"length": 1500}])).objective == 1500

    (file := tmp_path / "list.csv").write_text("Length,Qty\n700,2\n")
    with pytest.raises(InputError, match=r"list\.csv: there is nothing to cut from"):
        load(file)


def test_each_row_of_stock_knows_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pieces = 'pieces = [{ length = 700, material = "oak" }, { length = 500, material = "ash" }]\n'
    Path("bare.toml").write_text(pieces)
    Path("own.toml").write_text(pieces + "stock = [{ length = 3000 }]")
    Path("shop.toml").write_text('stock_files = ["rack.csv"]\nstock = [{ length = 6000 }]')
    Path("rack.csv").write_text("length,quantity,material\n2000,1,oak\n")

    def files(name, **options):
        return [row.file and Path(row.file).resolve() for row in load(name, **options).stock]

    assert files("own.toml") == [tmp_path / "own.toml"]
    assert files("bare.toml", shop="shop.toml") == [tmp_path / "shop.toml", tmp_path / "rack.csv"]
    assert files("own.toml", stock=4000, stock_file="rack.csv") == [None, tmp_path / "rack.csv"]
    Path("rack.csv").write_text("length,quantity\n2000,1\n")
    with pytest.raises(InputError, match=r"name its material in rack\.csv"):
        load("bare.toml", stock_file="rack.csv")
