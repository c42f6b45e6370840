"""The cost of the 63-unit yard with 20 live conditions, over that of the plain yard.

The target is 1.3 at most. The rules set only a variable, so both runs have the same flows.

Run: python benchmarks/conditions.py
"""

import time
from pathlib import Path
from statistics import median

import drs

YARD = Path(__file__).parents[1] / "tests" / "models" / "yard_63.toml"
ROUNDS = 31

#: Each is used once for each of the five piles, with the next pile as the other.
CONDITIONS = (
    "{pile}.level >= 0.8 * {pile}.capacity",
    "{pile}.level + {other}.level <= 15 kt",
    "{pile}.level > {other}.level + 5 kt and not stacking_a_1.down",
    "{pile}.room < 2 kt or min({pile}.level, {other}.level) < 1 kt",
)


def run(with_conditions: bool) -> tuple[float, drs.Result]:
    plant = drs.load(YARD)
    if with_conditions:
        plant.add(drs.Variable("alarms", 0))
        for number in range(5):
            for condition in CONDITIONS:
                when = condition.format(
                    pile=f"pile_{number + 1}", other=f"pile_{(number + 1) % 5 + 1}"
                )
                plant.add(drs.Rule(when, {"alarms": "= alarms + 1"}))
    began = time.process_time()
    result = plant.run()
    return time.process_time() - began, result


def main() -> None:
    rounds = [(run(False), run(True)) for _ in range(ROUNDS)]
    plain = median(without[0] for without, _ in rounds)
    ratio = median(live[0] / without[0] for without, live in rounds)
    before, after = (result.metrics for _, result in rounds[0])
    assert abs(after["shiploader_a.total_in"] / before["shiploader_a.total_in"] - 1) < 1e-9
    print(
        f"{ratio:.2f} times the plain yard's {plain:.2f} s; the rules fire "
        f"{after['alarms.value']:,.0f} times in {before['plant.solves']:,.0f} solves"
    )


if __name__ == "__main__":
    main()
