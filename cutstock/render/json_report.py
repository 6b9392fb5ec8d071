"""The plan as JSON, with a line for each pattern."""

import json
from collections.abc import Iterator

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan


def chunks(instance: Instance, plan: Plan) -> Iterator[str]:
    opening = "{"
    for key, value in plan.to_dict().items():
        yield f'{opening}\n  "{key}": '
        opening = ","
        if isinstance(value, list) and value:
            for index, item in enumerate(value):
                yield f"{',' if index else '['}\n    {json.dumps(item)}"
            yield "\n  ]"
        else:
            yield json.dumps(value)
    yield "\n}\n"
