"""Every public function, given each of its arguments wrong in turn."""

import inspect
import warnings

import numpy as np
import pytest

import bbp_siteamp as sa
from tests.helpers import REF, burst

EVENT = REF / "northridge"
MOTION = sa.Motion(burst(), 0.01)
SCENARIO = sa.Scenario(mag=6, vs30=400, rake=0, rjb_km=20)
SEGMENT = vars(sa.read_source(EVENT / "source.src").segments[0])
F, AT = np.geomspace(0.1, 30, 40), [1.0, 2.0]
SPECTRUM = {"frequencies": F, "amplitudes": 1 / F, "oscillator_frequencies": AT}
RUN = {"stations": "a.stl", "motions": "rock", "output": "out", "settings": sa.Settings()}
TABLE = {"flatfile": "a.csv", "output": "out"}
GOOD = {
    "Motion": {"acceleration": burst(), "dt": 0.01},
    "Profile": {"thickness": [10, 0], "vs": [200, 800], "density": [2, 2]},
    "Segment": SEGMENT,
    "Rupture": {"magnitude": 6, "segments": (sa.Segment(**SEGMENT),)},
    "Scenario": {"mag": 6, "vs30": 400},
    "Settings": {},
    "amplify": {"motion": MOTION, "vs30": 300, "vs30_ref": 500},
    "site_factor": {"frequencies": AT, "vs30": 300, "vs30_ref": 500},
    "region_of": {"lon": -118, "lat": 34},
    "nonlinear_term": {"model": "ss14", "period": 1, "vs30": 300, "rock_motion": 0.2},
    "h20_sigma": {"period": 1, "vs30": 300, "rock_motion": 0.2},
    "choi_stewart_terms": {"model": "cs05-a1", "period": 1, "vs30": 300, "pga": 0.2},
    "response_spectra": {"motion": MOTION, "periods": AT},
    "smoothed_eas": {"motion": MOTION},
    "intensities": {"motion": MOTION},
    "distances": {"rupture": sa.read_source(EVENT / "source.src"), "lon": -118, "lat": 34},
    "predict": {"gmm": "bssa14", "scenario": SCENARIO, "periods": AT},
    "ba18_deviations": {"mag": 6},
    "bora_duration": {"scenario": SCENARIO, "frequencies": AT},
    "rvt_response": SPECTRUM | {"duration": 9},
    "rvt_duration": SPECTRUM | {"response": AT},
    "record_durations": {"motion": MOTION, "oscillator_frequencies": AT},
    "response_adjustment": {
        "host": SCENARIO,
        "target": SCENARIO,
        "factor": np.sqrt,
        "periods": [0.2],
    },
    "fit_mixed": {
        "values": np.random.default_rng(0).normal(size=30),
        "events": np.arange(30) % 5,
        "stations": np.arange(30) // 5,
    },
    "read_bbp": {"path": EVENT / "rock" / "1994.2001-SCE.acc.bbp"},
    "to_stream": {"motion": MOTION},
    "from_stream": {"stream": sa.to_stream(MOTION)},
    "write_bbp": {"path": "a.bbp", "motion": MOTION},
}
FILES = {
    **{f"read_{name}": {"path": "a"} for name in ("stations", "profile", "settings")},
    **dict.fromkeys(["apply", "validate"], RUN),
    **dict.fromkeys(["score", "fit"], TABLE),
    "compare": RUN | {"models": ["ss14"]},
    "rank": {"events": "a", "output": "b", "models": ["ss14"], "settings": sa.Settings()},
    "calibrate": {"residuals": "a", "output": "b", "stations": "c"},
    "invert": {"inputs": ["a"], "output": "b"},
    "read_peer": {"north": "a", "east": "b"},
    "partition": {"table": "a", "output": "b", "value": "v", "event": "e", "station": "s"},
    "predict_table": {"gmm": "ba18", "scenarios": "a"},
    "add_stage": {"workflow": "a", "output": "b"},
}
WRONG = [
    object(),
    "nonsense",
    float("nan"),
    -1e9,
    None,
    [],
    [1.0, 2.0, 3.0],
    np.ones((2, 2)),
    {1: 2},
]
NEVER_RIGHT = WRONG[0]


@pytest.mark.parametrize("name", [*GOOD, *FILES])
def test_a_wrong_argument_raises_our_error_and_never_gives_nan(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, good, faults = getattr(sa, name), (GOOD | FILES)[name], []
    if name in GOOD:
        function(**good)
    for argument in inspect.signature(function).parameters:
        for value in WRONG:
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", sa.SiteampWarning)
                    result = function(**good | {argument: value})
            except sa.SiteampError as error:
                unnamed = argument.replace("_", "-") not in str(error).replace("_", "-")
                fault = value is NEVER_RIGHT and unnamed and str(error)
            except Exception as error:
                fault = repr(error)
            else:
                nan = isinstance(result, np.ndarray | float) and np.isnan(result).any()
                fault = (value is NEVER_RIGHT or nan) and "accepted"
            faults += [f"{argument}={value!r}: {fault}"] * bool(fault)
    assert not faults, "\n".join(faults)
