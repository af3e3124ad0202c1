"""A layered shear-wave velocity profile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .units import Floats, check_positive


@dataclass(frozen=True)
class Profile:
    """Layers from the surface down. The last has no bottom, whatever its thickness.

    Attributes:
        thickness: In m.
        vs: Shear-wave velocity in m/s.
        density: In g/cm³.

    >>> round(Profile([10, 0], [200, 800], [1.8, 2.2]).vs30)
    400
    """

    thickness: tuple[float, ...]
    vs: tuple[float, ...]
    density: tuple[float, ...]

    def __post_init__(self) -> None:
        for name in ("thickness", "vs", "density"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
        if not 0 < len(self.thickness) == len(self.vs) == len(self.density):
            raise InputError("a profile needs a thickness, a Vs and a density for each layer.")
        check_positive(np.array(self.thickness[:-1]), "a layer thickness")
        for vs, density in zip(self.vs, self.density, strict=True):
            check_layer(vs, density)

    def down_to(self, travel_time: Floats) -> tuple[Floats, Floats]:
        """The depth (m) that a shear wave reaches in each time (s), and the mean density to it."""
        thickness, vs, density = map(np.array, (self.thickness[:-1], self.vs, self.density))
        times, depths, masses = (
            np.concatenate([[0.0], np.cumsum(step)])
            for step in (thickness / vs[:-1], thickness, thickness * density[:-1])
        )
        layer = np.searchsorted(times, travel_time, side="right") - 1
        inside = (travel_time - times[layer]) * vs[layer]
        depth = depths[layer] + inside
        return depth, (masses[layer] + inside * density[layer]) / depth

    @property
    def vs30(self) -> float:
        """The time-averaged velocity of the top 30 m, in m/s."""
        bottoms = np.minimum([*np.cumsum(self.thickness[:-1]), 30.0], 30.0)
        return float(30 / np.sum(np.diff(bottoms, prepend=0.0) / self.vs))


def check_layer(vs: float, density: float) -> None:
    """Refuse a velocity (m/s) or a density (g/cm³) that only a wrong unit explains."""
    if not 10 <= vs <= 10_000:
        raise InputError(f"a Vs of {vs:g} m/s is impossible. Check its unit.")
    if not 0.8 <= density <= 6:
        raise InputError(f"a density of {density:g} is impossible. Give it in g/cm3.")
