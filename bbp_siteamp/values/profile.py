"""A layered shear-wave velocity profile."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .arguments import checked_fields
from .errors import InputError
from .units import Floats, check_positive


@checked_fields
@dataclass(frozen=True)
class Profile:
    """Layers from the surface down. The last has no bottom, unless a host's continue it.

    Attributes:
        thickness: In m.
        vs: Shear-wave velocity in m/s.
        density: In g/cm³.
        notes: What its file left open, and how that was filled in.

    >>> round(Profile([10, 0], [200, 800], [1.8, 2.2]).vs30)
    400
    """

    thickness: tuple[float, ...]
    vs: tuple[float, ...]
    density: tuple[float, ...]
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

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

    def continued_by(self, host: Profile) -> Profile | None:
        """This profile with the host's layers below it, if it ends above them on slower ground.

        The last layer keeps its thickness, reaches 30 m at least, and goes on for as long as the
        host is slower still. One that would reach the host's half-space counts as having none.
        """
        tops = np.concatenate([[0.0], np.cumsum(host.thickness[:-1])]).tolist()
        last_top = sum(self.thickness[:-1])
        end = last_top + self.thickness[-1]
        end = max(end if last_top < end <= tops[-1] else last_top, 30.0)
        if end > tops[-1] or self.vs[-1] >= host.vs[-1]:
            return None
        bottoms = [*tops[1:], np.inf]
        first = next(n for n, vs in enumerate(host.vs) if bottoms[n] > end and vs >= self.vs[-1])
        edges = [max(end, tops[first]), *tops[first + 1 :]]
        layers = [
            *zip(self.thickness[:-1], self.vs, self.density, strict=False),
            *[(edges[0] - last_top, self.vs[-1], self.density[-1])] * (edges[0] > last_top),
            *zip([*np.diff(edges), 0.0], host.vs[first:], host.density[first:], strict=True),
        ]
        return Profile(*zip(*layers, strict=True))

    @property
    def z1(self) -> float | None:
        """The depth in m at which Vs first reaches 1 km/s, if it does."""
        first = next((index for index, vs in enumerate(self.vs) if vs >= 1000), None)
        return None if first is None else round(float(sum(self.thickness[:first])), 6)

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
