"""Small made-up tables, filed by layout in tables/, one a line.

Each ``gives`` numbers that were worked out from its cells, or that release 0.2.0, with a reader of
another design, took from it: the unit and each life's [lower, upper, entry, count]; or the unit,
the number of units, the times of deaths and each reading's [time, value]. One that ``asks`` must
not be read without a question.
"""

import json
from pathlib import Path

import pytest

import laserlife_helpers as ll
from tests.reading.conftest import numbers, outcomes

CASES = {
    f"{path.stem}-{number}": json.loads(line)
    for path in sorted(Path(__file__).with_name("tables").glob("*.jsonl"))
    for number, line in enumerate(path.read_text("utf-8").split("\n")[:-1], 1)
}


@pytest.mark.parametrize("name", CASES)
def test_a_table_gives_its_numbers_at_once_or_by_a_choice_or_stops(name):
    case = CASES[name]
    drift = name.startswith(("degradation", "unclear_readings"))
    read = ll.read_degradation if drift else ll.read_life_data
    table, keywords = f"{case['table']}\n".encode(), case.get("keywords", {})
    if "gives" in case and not case.get("asks"):
        assert numbers(read(table, **keywords)) == case["gives"]
        return
    with pytest.raises(ll.InputError):
        read(table, **keywords)
    if "gives" in case:
        assert case["gives"] in map(numbers, outcomes(read, table, keywords))
