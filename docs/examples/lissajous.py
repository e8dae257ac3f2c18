"""The charge-voltage figure of a dielectric barrier discharge, and the power that its area gives."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import streamer_discharge as sd

QUICK = "--quick" in sys.argv
FREQUENCY = 10e3

periods = 2 if QUICK else 5
figure, panel = plt.subplots(figsize=(5.5, 3.8), layout="constrained")
for amplitude in [5e3] if QUICK else [4e3, 5e3, 6e3]:
    last = (periods - 1) / FREQUENCY
    settings = {"voltage.value": amplitude, "voltage.frequency": FREQUENCY, "output.periods": periods}
    result = sd.run("barrier-discharge", settings | {"output.times": [last]})
    in_last = result.history["t_s"] >= last
    voltage, charge = result.history["voltage_V"][in_last], result.history["supplied_charge_C"][in_last]
    area = np.sum(0.5 * (voltage[1:] + voltage[:-1]) * np.diff(charge))
    deposited = result.pulses["power_W"][-1]
    print(f"{amplitude:.0f} V: {FREQUENCY * area:.3f} W by the area, {deposited:.3f} W deposited")
    panel.plot(1e-3 * voltage, 1e9 * charge, label=f"{1e-3 * amplitude:.0f} kV, {FREQUENCY * area:.2f} W")
panel.set(xlabel="voltage (kV)", ylabel="charge (nC)")
panel.legend(frameon=False)
figure.savefig("lissajous.png", dpi=110)
