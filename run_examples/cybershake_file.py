"""Correct every rupture variation of a CyberShake file, and keep its format.

python run_examples/cybershake_file.py [OUT]

The file is made here: three Northridge examples, low-passed at 1 Hz, stand for its variations.
With your own, the same is:

    bbp-siteamp apply site.csv rock -o site --vs30-ref 500 --format grm \\
        --pga gmm --source event.src --band 0.1,1
"""

import struct
import sys
from pathlib import Path

from scipy import signal

import bbp_siteamp as sa

example = Path(__file__).parents[1] / "ref_data" / "northridge"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "output/cybershake_file")
(out / "rock").mkdir(parents=True, exist_ok=True)

with open(out / "rock" / "Seismogram_SCE_1_0.grm", "wb") as file:
    for variation, path in enumerate(sorted((example / "rock").glob("*.bbp"))[:3]):
        rock = sa.read_bbp(path)
        low_pass = signal.butter(4, 1.0, fs=1 / rock.dt, output="sos")
        velocity = signal.sosfilt(low_pass, rock.velocity[:2])[:, ::5].astype("<f4")
        described = 1, 0, variation, 5 * rock.dt, velocity.shape[1], 3, 1.0, -1.0
        file.write(struct.pack("<8s8s8x3ifiiff", b"12.10", b"SCE", *described) + velocity.tobytes())
(out / "site.csv").write_text("station,lon,lat,vs30\nSCE,-118.481,34.312,370\n")

# Motions that stop at 1 Hz have too low a peak to drive the soil, so a model gives the PGAr.
from_model = {"pga": "gmm", "source": example / "source.src", "gmm": "bssa14", "band": (0.1, 1)}
settings = sa.Settings(vs30_ref=500, format="grm", plots="none", **from_model)
outcome = sa.apply(out / "site.csv", out / "rock", out / "site", settings)
for row in outcome.stations:
    print(f"{row.run}: PGAr {row.pgar_g:.3f} g, peak {row.pga_in_g:.3f} to {row.pga_out_g:.3f} g")
print(f"{len(outcome.stations)} variations are in {out / 'site' / 'Seismogram_SCE_1_0.grm'}")
sys.exit(0 if outcome.ok else 1)
