"""The current and the energy that a voltage trace gives, with their numerical error."""

from pathlib import Path

import matplotlib.pyplot as plt
import streamer_discharge as sd

result = sd.run(Path(__file__).with_suffix(".toml"), verify=True)
history, snapshots, errors = result.history, result.summary["snapshots"], result.summary["errors"]
print(f"energy: {1e6 * snapshots[-1]['energy_J']:.3f} +- {1e6 * errors[-1]['energy_J']:.3f} uJ")

figure, panels = plt.subplots(1, 3, figsize=(9, 3), layout="constrained")
quantities = [
    ("voltage_V", 1e-3, "voltage (kV)"),
    ("current_A", 1e3, "current (mA)"),
    ("energy_J", 1e6, "energy (µJ)"),
]
for panel, (name, factor, label) in zip(panels, quantities, strict=True):
    panel.plot(1e9 * history["t_s"], factor * history[name])
    times, values = [1e9 * row["t_s"] for row in snapshots], [factor * row[name] for row in snapshots]
    panel.errorbar(times, values, [factor * row[name] for row in errors], fmt="k.", capsize=3)
    panel.set(xlabel="t (ns)", ylabel=label)
figure.savefig("own_data.png", dpi=110)
