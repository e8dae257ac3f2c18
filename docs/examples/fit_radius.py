"""The radius with which the 1.5D model has a measured speed."""

import matplotlib.pyplot as plt
import streamer_discharge as sd
from scipy.optimize import brentq

MEASURED = 0.4e6  # m/s, between 2 and 4 ns
tried: dict[float, float] = {}


def speed(radius: float) -> float:
    overrides = {"geometry.streamer_radius": radius, "output.times": ["2 ns"], "output.end": "4 ns"}
    first, last = sd.run("paper-streamer", overrides).summary["snapshots"]
    tried[radius] = (first["head_m"] - last["head_m"]) / 2e-9
    return tried[radius]


radius = brentq(lambda radius: speed(radius) - MEASURED, 0.3e-3, 1e-3, xtol=1e-6)
print(f"streamer_radius = {1e3 * radius:.2f} mm")

figure, panel = plt.subplots(figsize=(5.5, 3.8), layout="constrained")
panel.plot([1e3 * each for each in sorted(tried)], [1e-6 * tried[each] for each in sorted(tried)], "o-")
panel.axhline(1e-6 * MEASURED, color="k", linestyle="--", label="measured")
panel.set(xlabel="streamer_radius (mm)", ylabel="speed (mm/ns)")
panel.legend(frameon=False)
figure.savefig("fit_radius.png", dpi=110)
