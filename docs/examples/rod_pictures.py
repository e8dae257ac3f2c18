"""The electrons and the field of a streamer from a rod, read from the (r, z) fields of a run."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import streamer_discharge as sd

QUICK = "--quick" in sys.argv

result = sd.run("rod", {"output.end": "1.2 ns"} if QUICK else {})
snapshots = result.summary["snapshots"]

figure, axes = plt.subplots(1, len(snapshots), figsize=(9, 4.2), sharey=True, layout="constrained")
for index, (snapshot, panel) in enumerate(zip(snapshots, axes, strict=True)):
    fields = result.fields(index)
    r, z, in_rod = 1e3 * fields["r_m"], 1e3 * fields["z_m"], fields["electrode"] > 0
    density = np.ma.masked_array(np.log10(fields["electrons_m3"] + 1), in_rod)
    field = np.ma.masked_array(1e-5 * fields["field_magnitude_V_m"], in_rod)
    r[:, 0] = 0  # The two halves meet on the axis.
    left = panel.pcolormesh(-r, z, density, vmin=15, vmax=20.3, cmap="viridis", shading="gouraud")
    right = panel.pcolormesh(r, z, field, vmin=0, vmax=130, cmap="inferno", shading="gouraud")
    panel.set(xlim=(-2.2, 2.2), ylim=(5, 14), aspect="equal", facecolor="0.7", xlabel="r (mm)")
    panel.set_title(f"{1e9 * snapshot['t_s']:.3g} ns")
axes[0].set_ylabel("z (mm)")
figure.colorbar(left, ax=axes, shrink=0.75, pad=0.01, label="left: log₁₀ nₑ (m⁻³)")
figure.colorbar(right, ax=axes, shrink=0.75, pad=0.02, label="right: |E| (kV/cm)")
figure.savefig("rod_pictures.png", dpi=110)
print(f"The head is {1e3 * snapshots[-1]['head_m']:.2f} mm above the plane.")
