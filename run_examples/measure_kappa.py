"""Measure each station's kappa, and use it: python run_examples/measure_kappa.py [OUT]

The Northridge example's SIMULATED motions stand in for recordings, so these kappas are no real
station's. One event gives each station one record, where three or more are wanted.
"""

import shutil
import sys
from pathlib import Path

import bbp_siteamp as sa

example = Path(__file__).parents[1] / "ref_data" / "northridge"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "output/measure_kappa")

(recordings := out / "recordings").mkdir(parents=True, exist_ok=True)
for path in (example / "rock").glob("*.acc.bbp"):
    shutil.copyfile(path, recordings / path.name.removeprefix("1994."))
settings = sa.Settings(source=example / "source.src", plots="summary")
inverted = sa.invert([example / "stations.stl", recordings], out / "kappa", settings)

# The same rock on both sides, so that only kappa changes. A station without one keeps the host's.
settings = sa.Settings(
    model="profile",
    host_profile="generic:620",
    target_profile="generic:620",
    host_kappa=0.04,
    target_kappa=0.04,
    plots="none",
)
applied = sa.apply(
    out / "kappa" / "stations_with_kappa.csv", example / "rock", out / "site", settings
)

print((out / "kappa" / "kappa.csv").read_text())
for row in applied.stations:
    print(f"{row.station}: PGA {row.pga_in_g:.3f} g becomes {row.pga_out_g:.3f} g")
print(inverted.report)
sys.exit(0 if inverted.ok and applied.ok else 1)
