"""The voltage at which a pulse of 100 ns starts a positive streamer on a tip, by bisection."""

import sys

import matplotlib.pyplot as plt
import streamer_discharge as sd

QUICK = "--quick" in sys.argv
# A streamer has started once its front has travelled this far, m.
TRAVEL = 0.5e-3


def starts(tip_radius: float, background: float, voltage: float) -> bool:
    case = {
        "geometry": {
            "kind": "point-to-plane",
            "gap": 0.01,
            "tip_radius": tip_radius,
            "streamer_radius": 2e-4,
        },
        "gas": {"model": "air-duarte", "photoionization": True},
        "voltage": {"kind": "ramp", "value": voltage, "rise": "10 ns"},
        "initial": {"electrons": background, "positive_ions": background},
        "output": {"end": "100 ns", "travel": TRAVEL},
    }
    return bool(sd.run(case).pulses["travel_m"][0] >= TRAVEL)


def inception_voltage(tip_radius: float, background: float) -> float:
    low, high = 2e3, 16e3
    assert not starts(tip_radius, background, low) and starts(tip_radius, background, high)
    while high - low > (500 if QUICK else 20):
        middle = 0.5 * (low + high)
        low, high = (low, middle) if starts(tip_radius, background, middle) else (middle, high)
    return 0.5 * (low + high)


radii = [0.3e-3] if QUICK else [0.2e-3, 0.3e-3, 0.4e-3, 0.6e-3, 0.8e-3]
figure, panel = plt.subplots(figsize=(5.5, 3.8), layout="constrained")
for background, label in [(1e10, "10¹⁰ m⁻³"), (1e15, "10¹⁵ m⁻³")]:
    voltages = [1e-3 * inception_voltage(radius, background) for radius in radii]
    print(f"{background:.0e} electrons per m^3:", ", ".join(f"{voltage:.2f} kV" for voltage in voltages))
    panel.plot([1e3 * radius for radius in radii], voltages, "o-", label=label)
panel.set(xlabel="radius of the tip (mm)", ylabel="inception voltage (kV)")
panel.legend(title="initial electrons", frameon=False)
figure.savefig("inception.png", dpi=110)
