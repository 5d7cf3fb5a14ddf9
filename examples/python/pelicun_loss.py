"""The repair cost of a four-storey frame, by pelicun, from a table of demands that telm-analyze wrote.

    telm-analyze examples/problems/frame_demands.json --out frame
    pip install pelicun && python examples/python/pelicun_loss.py frame/demands-1.csv

The two components and their costs are made up: partitions that crack with drift, and ceilings that fall.
"""

import sys

import pandas as pd
from pelicun.assessment import Assessment

REALIZATIONS = 2000
COMPONENTS = {
    # The demand, its unit, its floor above the component's own, the median capacity, and the cost in dollars.
    "partition": ("Peak Interstory Drift Ratio", "rad", 0, 0.01, 40_000),
    "ceiling": ("Peak Floor Acceleration", "g", 1, 0.7, 25_000),
}


def mean_repair_cost(demands: str) -> float:
    """Returns the mean cost over realizations that are drawn from the rows of the table as they are."""
    assessment = Assessment({"PrintLog": False, "Seed": 1})
    assessment.stories = 4
    assessment.demand.load_sample(demands)
    assessment.demand.calibrate_model({"ALL": {"DistributionFamily": "empirical"}})
    assessment.demand.generate_sample({"SampleSize": REALIZATIONS, "PreserveRawOrder": True})

    inventory = {name: {"Units": "ea", "Location": "1--4", "Direction": "1", "Theta_0": "1"} for name in COMPONENTS}
    assessment.asset.load_cmp_model({"marginals": pd.DataFrame(inventory).T})
    assessment.asset.generate_cmp_sample()

    fragilities = {
        name: {
            ("Demand", "Directional"): 1,
            ("Demand", "Offset"): offset,
            ("Demand", "Type"): demand,
            ("Demand", "Unit"): unit,
            ("Incomplete", ""): 0,
            ("LS1", "Family"): "lognormal",
            ("LS1", "Theta_0"): median,
            ("LS1", "Theta_1"): 0.4,
        }
        for name, (demand, unit, offset, median, _) in COMPONENTS.items()
    }
    assessment.damage.load_model_parameters([pd.DataFrame(fragilities).T.infer_objects()], set(COMPONENTS))
    assessment.damage.calculate()

    costs = {
        (name, "Cost"): {("DV", "Unit"): "USD", ("Quantity", "Unit"): "1 EA", ("DS1", "Theta_0"): component[-1]}
        for name, component in COMPONENTS.items()
    }
    assessment.loss.decision_variables = ("Cost",)
    assessment.loss.add_loss_map(loss_map_policy="fill")
    assessment.loss.load_model_parameters([pd.DataFrame(costs).T.infer_objects()])
    assessment.loss.calculate()
    total, _ = assessment.loss.aggregate_losses(future=True)
    return float(total["repair_cost"].mean())


if __name__ == "__main__":
    print(f"The mean repair cost is ${mean_repair_cost(sys.argv[1]):,.0f}")
