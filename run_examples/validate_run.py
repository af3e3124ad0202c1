"""Amplify the Loma Prieta example, then compare it with the ground-motion models.

python run_examples/validate_run.py [OUT]

Add observed=FOLDER to the settings to compare with recordings too.
"""

import sys
from pathlib import Path

import bbp_siteamp as sa

example = Path(__file__).parents[1] / "ref_data" / "loma_prieta"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "output/validate_run")
stations, rock = example / "stations.stl", example / "rock"

sa.apply(stations, rock, out / "site", sa.Settings(vs30_ref=500, plots="none"))
# The example's motions hold from 1 Hz up.
settings = sa.Settings(source=(example / "source.src",), band=(1, 100), plots="summary")
outcome = sa.validate(stations, out / "site", out / "validation", settings, rock=rock)
for row in outcome.summaries:
    print(f"{row.motion} against {row.reference}: scatter {row.within:.2f}, bias {row.bias:+.2f}")
print(outcome.report)
sys.exit(0 if outcome.ok else 1)
