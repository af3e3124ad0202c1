"""The four NGA-West2 models for California, through pygmm.

pygmm has no public tau or phi, so this module reads its private attributes. That is why the
dependency is pinned to one minor release, and why the tests check every output against OpenQuake.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..values.units import Floats
from .base import ROTD50, GroundMotionModel, Prediction, Scenario, interpolate


@cache
def _unchecked(name: str) -> Any:
    """One of pygmm's classes without its range checks, which log and warn on every call."""
    import pygmm

    return type(name, (getattr(pygmm, name),), {"_check_inputs": lambda self: None})


def _inputs(s: Scenario) -> dict[str, Any]:
    """All that the four read, since their defaults are set by the checks that we leave out."""
    return {
        "mag": s.mag,
        "dip": s.dip,
        "width": s.width_km,
        "depth_tor": s.ztor_km,
        "depth_hyp": s.zhyp_km,
        "dist_rup": s.rrup_km,
        "dist_jb": s.rjb_km,
        "dist_x": s.rx_km,
        "dist_y0": s.ry0_km,
        "on_hanging_wall": s.rx_km is not None and s.rx_km >= 0,
        "v_s30": s.vs30,
        "vs_source": "measured" if s.vs30_measured else "inferred",
        "depth_1_0": s.z1_km,
        "depth_2_5": s.z25_km,
        "region": "california",
        "is_aftershock": False,
        "dist_crjb": 15.0,
        "dpp_centered": 0.0,
    }


@dataclass(frozen=True, kw_only=True)
class NgaWest2(GroundMotionModel):
    """``floor_to`` is the longest period in s at which PSA may not fall below PGA."""

    pygmm_class: str
    floor_to: float = 0.0

    def complete(self, inputs: dict[str, Any]) -> None:
        """Fill in an unknown basin depth, if the model has no value of its own for that."""

    def parts(self, model: Any) -> tuple[Floats, Floats]:
        """Tau and phi."""
        return model._tau, model._phi

    def evaluate(self, scenario: Scenario, measure: str, at: Floats) -> Prediction:
        inputs = _inputs(scenario) | {"mechanism": self.mechanism(scenario)}
        self.complete(inputs)
        model = _unchecked(self.pygmm_class)(inputs)
        periods = np.array(model.PERIODS, dtype=np.float64)
        periods[[model.INDEX_PGA, model.INDEX_PGV]] = 0, -1
        median = np.array(model._ln_resp)
        short = (periods > 0) & (periods <= self.floor_to)
        median[short] = np.maximum(median[short], median[model.INDEX_PGA])
        return interpolate(periods, Prediction(median, model._ln_std, *self.parts(model)), at)


class CampbellBozorgnia(NgaWest2):
    """An unknown Z2.5 is the authors' estimate from Vs30."""

    def complete(self, inputs: dict[str, Any]) -> None:
        if inputs["depth_2_5"] is None:
            estimate = _unchecked(self.pygmm_class).calc_depth_2_5
            inputs["depth_2_5"] = estimate(inputs["v_s30"], "california")


class ChiouYoungs(NgaWest2):
    """An unknown Z1 is the mean for the Vs30, which leaves no basin term."""

    def mechanism(self, scenario: Scenario) -> str:
        rake = scenario.value("rake") % 360  # its normal faulting is narrower than the others'
        return "RS" if 30 <= rake <= 150 else "NS" if 240 <= rake <= 300 else "SS"

    def complete(self, inputs: dict[str, Any]) -> None:
        if inputs["depth_1_0"] is None:
            estimate = _unchecked(self.pygmm_class).calc_depth_1_0
            inputs["depth_1_0"] = estimate(inputs["v_s30"], "california")

    def parts(self, model: Any) -> tuple[Floats, Floats]:
        c, s = model.COEFF, model.scenario
        rock = np.exp(model._calc_ln_resp_ref())
        softness = np.exp(c.phi_3 * (min(s.v_s30, 1130) - 360)) - np.exp(c.phi_3 * (1130 - 360))
        linear_tau = c.tau_1 + (c.tau_2 - c.tau_1) * (min(max(s.mag, 5), 6.5) - 5) / 1.5
        tau = np.abs(1 + c.phi_2 * softness * rock / (rock + c.phi_4)) * linear_tau
        return tau, np.sqrt(model._ln_std**2 - tau**2)


_SPANS = {ROTD50: (0.01, 10.0)}
_GEOMETRY = ("rake", "dip", "ztor_km", "rrup_km", "rjb_km", "rx_km")

NGA_WEST2 = (
    NgaWest2(
        name="ask14",
        citation="Abrahamson, Silva and Kamai (2014)",
        pygmm_class="AbrahamsonSilvaKamai2014",
        spans=_SPANS,
        needs=(*_GEOMETRY, "width_km"),
        ranges={"mag": (3, 8.5), "rrup_km": (0, 300), "vs30": (180, 1000)},
    ),
    NgaWest2(
        name="bssa14",
        citation="Boore, Stewart, Seyhan and Atkinson (2014)",
        pygmm_class="BooreStewartSeyhanAtkinson2014",
        spans=_SPANS,
        needs=("rake", "rjb_km"),
        ranges={"mag": (3, 8.5), "rjb_km": (0, 300), "vs30": (150, 1500)},
        largest={"NS": 7},
    ),
    CampbellBozorgnia(
        name="cb14",
        citation="Campbell and Bozorgnia (2014)",
        pygmm_class="CampbellBozorgnia2014",
        floor_to=0.249,
        spans=_SPANS,
        needs=(*_GEOMETRY, "width_km", "zhyp_km"),
        ranges={
            "mag": (3.3, 8.5),
            "rrup_km": (0, 300),
            "vs30": (150, 1500),
            "dip": (15, 90),
            "ztor_km": (0, 20),
            "zhyp_km": (0, 20),
            "z25_km": (0, 10),
        },
        largest={"RS": 8, "NS": 7.5},
    ),
    ChiouYoungs(
        name="cy14",
        citation="Chiou and Youngs (2014)",
        pygmm_class="ChiouYoungs2014",
        floor_to=0.3,
        spans=_SPANS,
        needs=_GEOMETRY,
        ranges={"mag": (3.5, 8.5), "rrup_km": (0, 300), "vs30": (180, 1500), "ztor_km": (0, 20)},
        largest={"RS": 8, "NS": 8},
    ),
)
