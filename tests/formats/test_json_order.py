import json

import pytest

import cutstock
from cutstock.experiments.cases import find_cases
from cutstock.formats.loading import Overrides, read_data
from tests.render.plans import first_fit

ORDER = cutstock.Instance(
    [{"length": "1000 1/3", "quantity": 4, "angles": [45, 0], "material": "oak", "fields": {"Pos": "1"}}],
    stock=[{"length": 6000, "weight": "2 kg/m", "cost": "900/t"}],
    materials=[{"name": "oak", "trim": [5, 0]}],
    name="Gate",
    unit="mm",
    allowance=2.5,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_order_that_a_plan_holds_is_read_like_any_file(encoding):
    text = json.dumps(first_fit(ORDER).to_dict()["instance"] | {"goal": None}, indent=2)
    assert read_data(text.encode(encoding)).instance == ORDER
    assert read_data(text.encode(encoding), Overrides(kerf="1cm")).instance.kerf == 10


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"pieces": [\n{"length": 3,}]}', "line 2: this is not valid JSON"),
        ('{"peices": []}', "Did you mean 'pieces'"),
        ('{"columns": 2, "pieces": [{"length": 3}], "pieces": []}', "given twice"),
        ('{"columns": 2, "pieces": [{"length": NaN}]}', "not a length"),
        ('{"columns": 2, "pieces": [{"length": 3}, {"length": 3, "quantity": 1.5}]}', "not a whole number"),
        ('{"version": 2}', "newer cutstock"),
        ('{"patterns": []}', "this is a plan"),
        ('{"pieces": ' + "[" * 100_000, "past the limit"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(text, words):
    with pytest.raises(cutstock.InputError, match=words):
        read_data(text.encode())


def test_a_study_takes_a_folders_orders_and_no_other_json(tmp_path):
    (tmp_path / "gate.json").write_text(json.dumps(ORDER.to_dict()))
    (tmp_path / "plan.json").write_text(json.dumps(first_fit(ORDER).to_dict()))
    found = find_cases([str(tmp_path)], Overrides(), ())
    assert ([case.instance for case in found.cases], found.faults) == ([ORDER], [])
