"""Amplify one seismogram from Python: python run_examples/amplify_one.py [OUT]"""

import sys
from pathlib import Path

from bbp_siteamp import amplify, intensities, read_bbp, write_bbp

example = Path(__file__).parents[1] / "ref_data" / "northridge"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "output/amplify_one")

rock = read_bbp(example / "rock" / "1994.2001-SCE.acc.bbp")
site = amplify(rock, vs30=370, vs30_ref=500, region="los-angeles")
write_bbp(out / "site.acc.bbp", site)
write_bbp(out / "site.vel.bbp", site)
print(f"PGA {intensities(rock).pga_g:.3f} g on rock, {intensities(site).pga_g:.3f} g at the site")
