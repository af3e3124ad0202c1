"""Try several site models on one run: python run_examples/compare_models.py [OUT]"""

import sys
from pathlib import Path

import bbp_siteamp as sa

example = Path(__file__).parents[1] / "ref_data" / "northridge"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "output/compare_models")

models = ["none", "regional", "ba18", "bbp-gp"]
band = (1, 100)  # The example's motions hold from 1 Hz up.
settings = sa.Settings(
    vs30_ref=500, source=(example / "source.src",), gmm=("bssa14",), band=band, plots="summary"
)
outcome = sa.compare(example / "stations.stl", example / "rock", out, models, settings)
for row in outcome.summaries:
    print(f"{row.motion}: within-event scatter {row.within:.3f} against {row.reference}")
print(outcome.report)
sys.exit(0 if outcome.ok else 1)
