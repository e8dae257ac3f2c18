"""Seeded discharges of the kind that laboratories run: `cases.py 17 [KIND] > case.toml`.

KIND is a geometry of the discs or sheets, `corona` or `axisymmetric`.

The ranges are the project's own choice: air from 0.1 to 2 bar, gaps of 3 to 30 mm at 1 bar, either
polarity, with and without photoionization. A seed gives the same case in every release.
"""

import math
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass

GEOMETRIES = ["point-to-plane", "plane-to-plane", "planar"]


@dataclass(frozen=True)
class Case:
    name: str
    drive: str  # "constant", "pulse", or "train" of three pulses
    end: float
    text: str


def drawn(seed: int) -> tuple[random.Random, Callable[[float, float], float]]:
    """A generator, and its draws that are uniform in the logarithm."""
    r = random.Random(seed)
    return r, lambda low, high: math.exp(r.uniform(math.log(low), math.log(high)))


def case(seed: int, geometry: str = "point-to-plane") -> Case:
    r, between = drawn(seed)
    has_tip = geometry == "point-to-plane"
    bar = r.choice([0.1, 0.2, 0.5, 1, 1, 1, 2])
    # Plates need a field above breakdown, and so a shorter gap for the same voltage.
    shortening = 1.0 if has_tip else 0.35
    gap = shortening * between(3e-3, 3e-2) * (1 / bar) ** 0.7
    radius = min(between(1.5e-4, 8e-4) * (1 / bar), gap / 5)
    tip = radius * between(0.3, 1.5)
    volts = r.choice([1, 1, -1]) * gap * bar * between(0.9e6, 2.6e6) / shortening
    light = r.random() < 0.6
    gas = r.choice(["air-duarte", "air-duarte", "air-bagheri"])
    background = 0 if light and r.random() < 0.6 else between(1e9, 1e15) * bar**2
    crossing = gap / 5e5
    drive = r.choice(["constant", "pulse", "train"])
    if drive == "constant":
        voltage, end = f'kind = "constant"\nvalue = {volts:.4g}', crossing * r.uniform(0.3, 2)
    else:
        width = crossing * r.uniform(0.3, 2)
        rise = width * r.uniform(0.05, 0.4)
        period = r.choice([1e-5, 1e-4, 1e-3])
        voltage = (
            f'kind = "pulses"\nvalue = {volts:.4g}\nrise = {rise:.3g}\nwidth = {width:.3g}\nperiod = {period}'
        )
        end = 3 * width if drive == "pulse" else 2 * period + 3 * width
    peak = between(1e16, 1e20) * bar**2
    center = gap if has_tip else gap * r.uniform(0.1, 0.9)
    lengths = {"gap": gap, "tip_radius": tip, "streamer_radius": radius}
    unused = {"plane-to-plane": ["tip_radius"], "planar": ["tip_radius", "streamer_radius"]}.get(geometry, [])
    sizes = "\n".join(f"{key} = {value:.3g}" for key, value in lengths.items() if key not in unused)
    text = f"""[geometry]
kind = "{geometry}"
{sizes}
[gas]
model = "{gas}"
pressure = "{bar} bar"
photoionization = {str(light).lower()}
[voltage]
{voltage}
[initial]
electrons = {background:.3g}
positive_ions = {background:.3g}
[[initial.seeds]]
peak = {peak:.3g}
center = {center:.3g}
width = {radius * 0.5:.3g}
[output]
end = {end:.9g}
"""
    return Case(f"{geometry}-{seed}", drive, end, text)


def onset(tip: float, gap: float, bar: float) -> float:
    """About the voltage at which a corona starts on a hyperboloid, by Peek's law."""
    return 3e6 * bar * (1 + 0.045 / math.sqrt(bar * tip)) * tip * math.log(4 * gap / tip) / 2


def corona(seed: int) -> Case:
    """One pulse on a sharp tip between absorbing walls, from just below the onset to well above it."""
    r, between = drawn(seed)
    bar = r.choice([0.3, 1, 1, 1, 2])
    gap, tip = between(4e-3, 4e-2), between(2e-5, 3e-4) / bar
    volts = r.choice([1, -1, -1]) * onset(tip, gap, bar) * between(0.9, 2.2)
    rise = between(5e-9, 4e-8)
    width, background = rise * r.uniform(2, 5), between(1e10, 1e13)
    has_circuit = r.random() < 0.3
    circuit = f"[circuit]\nresistance = {between(1e3, 1e5):.3g}\ncapacitance = 1e-12\n" if has_circuit else ""
    text = f"""[geometry]
kind = "point-to-plane"
gap = {gap:.3g}
tip_radius = {tip:.3g}
streamer_radius = {between(1.5e-4, 5e-4) / bar:.3g}
[gas]
pressure = "{bar} bar"
photoionization = {str(r.random() < 0.5).lower()}
[electrodes]
walls = "absorbing"
secondary_emission = {between(1e-3, 0.05):.2g}
{circuit}[voltage]
kind = "pulses"
value = {volts:.4g}
rise = {rise:.3g}
width = {width:.3g}
period = 1e-4
[initial]
electrons = {background:.3g}
positive_ions = {background:.3g}
[output]
end = {2 * width:.3g}
"""
    return Case(f"corona-{seed}", "pulse", 2 * width, text)


def axisymmetric(seed: int) -> Case:
    """The first nanoseconds of a streamer in (r, z), from a tip or from a seed between plates."""
    r, between = drawn(seed)
    bar, sign, light = r.choice([0.1, 0.2, 0.5, 1, 1]), r.choice([1, -1]), r.random() < 0.5
    gap = min(between(4e-3, 2e-2) / bar**0.6, 4e-2)
    background = between(1e9 if light else 1e11, 1e14) * bar**2
    if r.random() < 0.65:
        tip = min(between(3e-5, 5e-4) / bar**0.7, 1e-3)
        geometry = f'kind = "point-to-plane"\ntip_radius = {tip:.3g}'
        volts, seeds = onset(tip, gap, bar) * between(1.6, 2.6), ""
    else:
        geometry, volts = 'kind = "plane-to-plane"', gap * bar * between(1.6e6, 2.6e6)
        width = min(between(1.5e-4, 4e-4) / bar, gap / 16)
        # The charge that gives its edge several times the field of breakdown.
        peak = between(1.5e15, 2.5e15) * bar / width
        charge = "positive" if sign > 0 else "negative"
        seeds = f'[[initial.seeds]]\ncharge = "{charge}"\npeak = {peak:.3g}\ncenter = {0.8 * gap:.3g}\n'
        seeds += f"width = {width:.3g}\n"
    end = float(f"{min(between(2e-9, 4e-9) / bar, gap / 1e6):.2g}")
    text = f"""[geometry]
model = "axisymmetric"
{geometry}
gap = {gap:.3g}
[gas]
model = "{r.choice(["air-duarte", "air-bagheri"])}"
pressure = "{bar} bar"
photoionization = {str(light).lower()}
[voltage]
kind = "pulses"
value = {sign * volts:.4g}
rise = {end * r.uniform(0.1, 0.4):.3g}
width = {2 * end:.3g}
period = 1e-3
[initial]
electrons = {background:.3g}
positive_ions = {background:.3g}
{seeds}[output]
end = {end}
"""
    return Case(f"axisymmetric-{seed}", "pulse", end, text)


def first(count: int, drives: list[str], geometry: str = "point-to-plane") -> list[Case]:
    """The cases of the lowest seeds that have one of these drives."""
    found: list[Case] = []
    seed = 0
    while len(found) < count:
        candidate = case(seed, geometry)
        if candidate.drive in drives:
            found.append(candidate)
        seed += 1
    return found


if __name__ == "__main__":
    number, kind = int(sys.argv[1]), [*sys.argv[2:], GEOMETRIES[0]][0]
    others = {"corona": corona, "axisymmetric": axisymmetric}
    print((others[kind](number) if kind in others else case(number, kind)).text, end="")
