"""The yield of ozone in a train of pulses, against their repetition rate."""

import sys

import matplotlib.pyplot as plt
import streamer_discharge as sd

QUICK = "--quick" in sys.argv

rates = [1e3, 1e4] if QUICK else [100, 300, 1e3, 3e3, 1e4, 2e4, 3e4]
pulses = 2 if QUICK else 20
# The flow replaces the gas in 2 ms. At high rates a pulse therefore meets the products of the earlier ones.
settings = {"gas.residence_time": "2 ms", "output.periods": pulses, "output.times": []}
sweep = sd.sweep("air-chemistry", {"voltage.period": [1 / rate for rate in rates]}, settings)

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
trains = [sweep[index].pulses for index in range(len(rates))]
for rows, label in [(slice(1), "first pulse"), (slice(pulses // 2, None), "later half of the train")]:
    left.semilogx(rates, [train["O3_per_100eV"][rows].mean() for train in trains], "o-", label=label)
    right.semilogx(rates, [1e6 * train["energy_J"][rows].mean() for train in trains], "o-", label=label)
left.set(xlabel="repetition rate (Hz)", ylabel="molecules of O₃ per 100 eV")
right.set(xlabel="repetition rate (Hz)", ylabel="energy of a pulse (µJ)")
right.legend(frameon=False)
figure.savefig("ozone.png", dpi=110)
for rate, last in zip(rates, sweep.table["pulse_O3_per_100eV"], strict=True):
    print(f"{rate:.0f} Hz: {last:.2f} molecules per 100 eV")
