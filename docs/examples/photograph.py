"""The diameter and the speed of streamers from a rod, against the photographs of Briels et al. (2008)."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import streamer_discharge as sd

QUICK = "--quick" in sys.argv
CASE = Path(__file__).with_suffix(".toml")

voltages = [40e3] if QUICK else [32e3, 40e3, 52e3, 65e3]
sweep = sd.sweep(CASE, {"voltage.value": voltages}, {"output.travel": "1 mm"} if QUICK else {})

# A long exposure shows the channel. Its diameter is taken halfway along it, so the speed is too.
diameters, speeds = 2e3 * sweep.table["channel_radius_m"], []
for row in range(len(voltages)):
    history = sweep[row].history
    halfway = 0.5 * (history["head_m"][0] + history["head_m"][-1])
    speeds.append(-1e-6 * history["head_velocity_m_s"][np.argmax(history["head_m"] < halfway)])

figure, panel = plt.subplots(figsize=(5.5, 3.8), layout="constrained")
fitted = np.linspace(0, 3.1)
panel.plot(fitted, 0.5 * fitted**2, "k--", label="fit to photographs")
panel.plot([0.2, 3], [0.1, 4], "kx", label="photographed at 5 to 20 kV, and at 96 kV")
panel.plot(diameters, speeds, "o", label="simulated")
for voltage, diameter, speed in zip(voltages, diameters, speeds, strict=True):
    print(f"{1e-3 * voltage:.0f} kV: {diameter:.2f} mm, {speed:.2f} mm/ns")
    panel.annotate(f"{1e-3 * voltage:.0f} kV", (diameter, speed), (5, -10), textcoords="offset points")
panel.set(xlabel="diameter (mm)", ylabel="speed (mm/ns)")
panel.legend(frameon=False)
figure.savefig("photograph.png", dpi=110)
