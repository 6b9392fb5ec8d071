import json
import math

import pytest

from tests.cli.harness import command

ORDER = """
kerf = 2
stock = [{ length = 100, cost = 9 }, { length = 70, cost = 5, quantity = 2 }]
pieces = [{ length = 51, quantity = 5, label = "post" }, { length = 30, quantity = 4 }]
"""


@pytest.fixture
def check(tmp_path):
    order, file = tmp_path / "order.toml", tmp_path / "plan.json"
    order.write_text(ORDER)

    def run(change=None, *solving, source=order):
        plan = json.loads(command("solve", source, "--format", "json", *solving).out)
        file.write_text((change and change(plan)) or json.dumps(plan))
        return command("check", source, file)

    return run


def test_a_true_plan_and_its_certificate_pass(check):
    code, out, err = check()
    assert (code, err) == (0, "") and "bound verified to 41, claimed 41" in out


def test_a_fabrics_certificate_passes_and_a_changed_one_does_not(check):
    assert "bound verified to 35, claimed 35" in check(source="seven-customers").out
    code, _, err = check(in_certificate(scale=33), source="seven-customers")
    assert code == 1 and "not 35" in err


def test_without_a_certificate_only_the_lengths_are_added_up(check):
    code, out, err = check(lambda plan: plan.update(certificate=None))
    assert code == 0 and "bound verified to 28, claimed 41" in out and "no certificate" in err


def test_a_short_plans_claims_are_verified(tmp_path):
    order, plan = tmp_path / "order.txt", tmp_path / "plan.json"
    order.write_text("3 x 6")
    assert command("solve", order, "--stock", "10:2", "--kerf", 0, "-o", plan).code == 3
    code, out, _ = command("check", order, plan, "--stock", "10:2")
    assert code == 0 and "1 of the pieces uncut" in out and "no full plan exists is verified" in out
    assert "length uncut verified to 6, claimed 6" in out and "cost verified to 20, claimed 20" in out


def lose_a_piece(plan):
    next(pattern for pattern in plan["patterns"] if len(pattern["pieces"]) > 1)["pieces"].pop()


def move_to(stock, length):
    def move(plan):
        for pattern in plan["patterns"]:
            pattern.update(stock=stock, length=length)

    return move


def in_certificate(**changes):
    return lambda plan: plan["certificate"][0].update(changes)


def scale_a_price(factor):
    def scale(plan):
        dearest = max(plan["certificate"][0]["prices"], key=lambda entry: entry["price"])
        dearest["price"] = int(dearest["price"] * factor)

    return scale


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lose_a_piece, "missing from the plan"),
        (move_to(1, 70), "overfull"),
        (move_to(1, 70), "overdrawn"),
        (lambda plan: plan.update(objective=40, bound=40), "the cost is given as 40"),
        (in_certificate(bound=1e50), "above the plan's own 41"),
        (in_certificate(prices=[]), "prove 0"),
        (in_certificate(scale=0), "scale below 1"),
        (in_certificate(material="oak"), "no material of the order"),
        (in_certificate(prices=[{"length": 52, "price": 1}]), "not ordered"),
        (scale_a_price(0.5), "The certificate is false"),
        (scale_a_price(10**25), "The certificate is false"),
        (lambda plan: plan["certificate"].append(plan["certificate"][0]), "repeated"),
    ],
)
def test_a_false_plan_or_certificate_exits_1(check, change, words):
    code, _, err = check(change)
    assert code == 1 and words in err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda plan: json.dumps(plan)[:-40], "not valid JSON"),
        (lambda plan: plan.update(patterns=3), "at `patterns`, expected `array`"),
        (in_certificate(scale="big"), "at `certificate[0].scale`, expected `int`"),
        (lambda plan: plan.update(version=99), "version"),
    ],
)
def test_a_damaged_plan_exits_2(check, change, words):
    code, _, err = check(change)
    assert code == 2 and words in err and "plan.json" in err


@pytest.mark.parametrize(
    "changes", [{"status": "feasible"}, {"status": "short"}, {"bound": 40}, {"short_proved": True}]
)
def test_a_status_that_contradicts_the_plan_exits_1(check, changes):
    code, _, err = check(lambda plan: plan.update(changes))
    assert code == 1 and ("the status is given as" in err or "short_proved" in err)


@pytest.mark.parametrize(
    "order",
    [
        "columns = 1\npieces = [{ length = 9999999.99, quantity = 9999999 }]",
        "columns = 1\nkerf = 0.07\npieces = [{ length = 9999999.9, quantity = 9999997 }]",
        "stock = [{ length = 10, cost = 999999999.99 }]\npieces = [{ length = 7, quantity = 9999999 }]",
        "stock = [{ length = 9999999.99 }]\nmax_pieces = 1\npieces = [{ length = 0.02, quantity = 9999999 }]",
    ],
)
def test_totals_that_no_float_holds_pass_and_the_next_float_does_not(check, tmp_path, order):
    (source := tmp_path / "huge.toml").write_text(order)
    assert check(source=source)[::2] == (0, "")

    def raised(key, holder=lambda plan: plan):
        return lambda plan: holder(plan).update({key: math.nextafter(holder(plan)[key], math.inf)})

    in_proof = raised("bound", lambda plan: plan["certificate"][0])
    for change in (raised("objective"), raised("bound"), raised("waste"), in_proof):
        assert check(change, source=source).code == 1


def saved_plan(tmp_path, order_text, *solving):
    """Solve an order, and return its file, its plan's file and the plan's data."""
    order, file = tmp_path / "order.toml", tmp_path / "solved.json"
    order.write_text(order_text)
    command("solve", order, "-o", file, *solving)
    return order, file, json.loads(file.read_text())


def test_a_piece_that_is_shorter_than_a_mitres_overlap_proves_no_false_bound(tmp_path):
    mitred = """
        unit = "mm"
        mitre_width = 80
        stock = [{ length = 3000, cost = 7 }]
        pieces = [{ length = 900, quantity = 1, angles = [45, 45] }, { length = 40, quantity = 1 }]
    """
    _, file, plan = saved_plan(tmp_path, mitred)
    assert "bound verified to 7, claimed 7" in command("check", file).out
    (bar,) = plan["patterns"]
    plan["patterns"] = [bar | {"pieces": [cut], "remnant": 3000 - cut["length"]} for cut in bar["pieces"]]
    proof = {"material": None, "scale": 1, "prices": [{"length": 40, "price": 14}], "bound": 14}
    plan.update(objective=14, bound=14, waste=plan["waste"] + 3000, certificate=[proof])
    file.write_text(json.dumps(plan))
    code, _, err = command("check", file)
    assert code == 1 and "The certificate is false" in err


def test_a_plan_without_its_order_is_held_to_the_orders_angles(tmp_path):
    square = 'unit = "mm"\nkerf = 4\nstock = [{ length = 1000 }]\npieces = [{ length = 498, quantity = 2 }]'
    order, file, plan = saved_plan(tmp_path, square)
    del plan["instance"]
    file.write_text(json.dumps(plan))
    assert command("check", order, file).code == 0
    order.write_text(square.replace("quantity = 2", "quantity = 2, angles = [30, 30]"))
    code, _, err = command("check", order, file)
    assert code == 1 and "30°/30° ordered but missing" in err


def test_a_bound_that_rests_on_kept_bars_says_so(tmp_path):
    _, file, plan = saved_plan(tmp_path, ORDER)
    assert "only for plans that keep" not in command("check", file).out
    plan.update(kept_from=["EARLIER"], kept=[{"pieces": 1, "closed": True}], certificate=None)
    file.write_text(json.dumps(plan))
    code, out, _ = command("check", file)
    bars = plan["patterns"][0]["count"]
    assert code == 0 and f"holds only for plans that keep the same {bars} bar" in out
    assert f"cut nothing more from {bars} of them" in out


def test_a_fabric_that_claims_kept_bars_is_false(check):
    code, _, err = check(lambda plan: plan.update(kept_from=["EARLIER"]), source="seven-customers")
    assert code == 1 and "a fabric has none" in err


def test_a_kept_piece_that_is_turned_over_is_not_owed_again(tmp_path):
    order = """
        unit = "mm"
        stock = [{ length = 1000, cost = 7 }, { length = 1000, cost = 14 }]
        pieces = [{ length = 600, quantity = 1, angles = [45, 45] }, { length = 700, quantity = 1 }]
    """
    _, file, plan = saved_plan(tmp_path, order)
    mitred, square = sorted(plan["patterns"], key=lambda bar: bar["pieces"][0]["length"])
    mitred["pieces"][0]["angles"] = [-45, -45]
    square["stock"] = 1
    plan.update(patterns=[mitred, square], objective=21, bound=21, certificate=None)
    plan.update(kept_from=["EARLIER"], kept=[{"pieces": 1, "closed": False}])
    file.write_text(json.dumps(plan))
    assert "bound verified to 14, claimed 21" in command("check", file).out


def test_a_material_that_is_left_uncut_needs_no_set_up_beside_kept_bars(tmp_path):
    order = """
        setup_cost = 5
        stock = [{ length = 100, cost = 1 }, { length = 100, cost = 9 }]
        pieces = [{ length = 60, quantity = 2, material = "oak" }, { length = 500, material = "ash" }]
    """
    _, file, plan = saved_plan(tmp_path, order)
    (bars,) = plan["patterns"]
    plan.update(
        patterns=[bars | {"count": 1}, bars | {"count": 1, "stock": 1}], objective=15, certificate=None
    )
    plan.update(kept_from=["EARLIER"], kept=[{"pieces": 1, "closed": False}])
    file.write_text(json.dumps(plan))
    assert "cost verified to 7, claimed 15" in command("check", file).out
