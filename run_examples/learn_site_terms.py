"""Rank site models, learn site terms, and apply them: python run_examples/learn_site_terms.py [OUT]

The recordings are MADE UP. Six "earthquakes" share the Northridge example's rock motions. Each
recording is the regional model's site motion, times a factor that its station keeps from one
event to the next, times noise. So the gain shows how the commands work, and nothing about nature.
"""

import shutil
import sys
from pathlib import Path

import numpy as np

import bbp_siteamp as sa

example = Path(__file__).parents[1] / "ref_data" / "northridge"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "output/learn_site_terms")
station_list, periods, random = example / "stations.stl", [0.1, 0.3, 1], np.random.default_rng(1)

truth = {}
for station in sa.read_stations(station_list):
    rock = sa.read_motion(example / "rock" / f"1994.{station.name}.acc.bbp")
    site = sa.amplify(rock, min(station.vs30, 1500), 500, region="los-angeles")
    truth[station.name] = sa.response_spectra(site, periods).rotd50 * random.lognormal(0, 0.35)
for number in range(1, 7):
    event = out / "events" / f"made_up_{number}"
    shutil.copytree(example / "rock", event / "rock", dirs_exist_ok=True)
    shutil.copyfile(station_list, event / "stations.stl")
    lines, source = ["station,sa_0.1,sa_0.3,sa_1"], random.normal(0, 0.4)
    for name, values in truth.items():
        lines.append(",".join([name, *map(str, values * random.lognormal(source, 0.2, 3))]))
    (event / "recorded.csv").write_text("\n".join(lines) + "\n")

ranked = sa.rank(out / "events", out / "rank", ["none", "regional"], sa.Settings(vs30_ref=500))
learned = sa.calibrate(out / "rank" / "residuals.csv", out / "terms", station_list)
settings = sa.Settings(vs30_ref=500, site_terms=out / "terms" / "site_terms.csv", plots="none")
applied = sa.apply(station_list, example / "rock", out / "site", settings)

print(
    (out / "rank" / "ranking.csv").read_text(), (out / "terms" / "skill.csv").read_text(), sep="\n"
)
print(ranked.report, learned.report, f"Site motions with the terms: {out / 'site'}", sep="\n")
sys.exit(0 if ranked.ok and learned.ok and applied.ok else 1)
