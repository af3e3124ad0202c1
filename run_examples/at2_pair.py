"""From a pair of PEER files on rock to a pair on soil, for OpenSees, DEEPSOIL or pystrata.

python run_examples/at2_pair.py [OUT]

The pair is made here from a Northridge example. With your own, the same is:

    bbp-siteamp apply site.csv rock -o site --vs30-ref 500 --format at2
"""

import sys
from pathlib import Path

import numpy as np

import bbp_siteamp as sa

example = Path(__file__).parents[1] / "ref_data" / "northridge"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "output/at2_pair")
(out / "rock").mkdir(parents=True, exist_ok=True)

rock = sa.read_bbp(example / "rock" / "1994.2001-SCE.acc.bbp")
for azimuth, trace in zip((0, 90), rock.acceleration / 980.665, strict=False):
    header = (
        f"A SIMULATED RECORD\nNorthridge, 1/17/1994, Sylmar, {azimuth}\n"
        f"ACCELERATION TIME SERIES IN UNITS OF G\nNPTS= {len(trace)}, DT= {rock.dt} SEC"
    )
    np.savetxt(
        out / "rock" / f"NORTHR_SCE{azimuth:03d}.AT2", trace, "%15.7E", header=header, comments=""
    )
(out / "site.csv").write_text("station,lon,lat,vs30\nSCE,-118.481,34.312,370\n")

settings = sa.Settings(vs30_ref=500, format="at2", plots="none")
outcome = sa.apply(out / "site.csv", out / "rock", out / "site", settings)
(row,) = outcome.stations
print(f"PGA {row.pga_in_g:.3f} g on rock, {row.pga_out_g:.3f} g at the site")
print(*sorted((out / "site").glob("*.AT2")), sep="\n")
sys.exit(0 if outcome.ok else 1)
