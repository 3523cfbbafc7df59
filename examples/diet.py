"""The cheapest day's food that meets three needs: a model from arrays, a callback, and what the duals mean."""

import numpy as np

import ipmsolve

foods = ["oats", "milk", "eggs", "lentils", "spinach"]
price = [0.20, 0.11, 0.55, 0.32, 0.45]  # of 100 g
needs = ["energy (kcal)", "protein (g)", "calcium (mg)"]
content = np.array(
    [
        [380, 62, 145, 350, 23],
        [13, 3.3, 12.5, 25, 2.9],
        [52, 120, 55, 45, 100],
    ]
)

model = ipmsolve.Model(
    price,
    content,
    row_lower=[2000, 90, 900],
    row_upper=[2400, np.inf, np.inf],
    col_upper=[3, 5, 2, 3, 3],  # as much of each as one would care to eat
    row_names=needs,
    col_names=foods,
)


def watch(step: ipmsolve.Iteration) -> None:
    print(f"iteration {step.iteration}: gap {step.gap:.1e}")


result = ipmsolve.solve(model, callback=watch)
print(f"\n{result.status}: {result.objective:.2f} a day")
for food, amount in zip(foods, result.x, strict=True):
    print(f"  {food:<14}{100 * amount:6.0f} g")
print("One more unit of each need would cost")
for need, dual in zip(needs, result.y, strict=True):
    print(f"  {need:<14}{dual:8.4f}")
