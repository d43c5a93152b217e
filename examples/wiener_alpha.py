# SPDX-License-Identifier: GPL-3.0-or-later
"""Why the paper rejects the model in which alpha itself is a Wiener process.

Its steps on the sphere shrink and flatten as alpha grows. Those of the channel are round,
and the same wherever the walk has come to.
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from poldrift import model

DEVIATION = 0.01
SENT = np.array([0.0, 0.0, 1.0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, default=Path("wiener_alpha.png"))
    picture = parser.parse_args().picture

    steps = model.innovations(4000, 1.0, pol_linewidth=DEVIATION**2 / (2 * np.pi), seed=0).alpha
    figure = Figure(figsize=(10, 6.6), layout="constrained")
    print(f"One step's deviation along and across alpha; theory for the channel is {2 * DEVIATION}")
    for column, theta in enumerate([0.0, 1.5, 2.8], 1):
        alpha = np.array([theta, 0.0, 0.0])
        here = model.mueller(alpha)
        for row, (name, moved) in enumerate(
            [("channel", model.mueller(steps) @ here), ("Wiener α", model.mueller(alpha + steps))]
        ):
            along, across, _ = (moved @ SENT @ here).T  # in the tangent plane
            print(f"  |α| = {theta}  {name:9} {along.std():.4f} {across.std():.4f}")
            axes = figure.add_subplot(2, 3, 3 * row + column)
            axes.plot(along, across, ".", markersize=2, color=f"C{row}")
            axes.set(title=f"{name}, at |α| = {theta}", xlim=(-0.1, 0.1), ylim=(-0.1, 0.1))
            axes.set(xlabel="Step along α (rad)", ylabel="Step across α (rad)", aspect="equal")
            axes.label_outer()
    figure.savefig(picture)
    print(picture)


if __name__ == "__main__":
    main()
