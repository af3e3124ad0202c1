"""What a Fourier-amplitude site model does to a response spectrum, by random vibration theory."""

from dataclasses import replace
from functools import partial

import numpy as np

import bbp_siteamp as sa

periods = [0.01, 0.1, 0.3, 1.0, 3.0]
rock = sa.Scenario(mag=6.5, rjb_km=10, vs30=760, kappa=0.03)
site = replace(rock, vs30=270, kappa=0.045)

pgar = float(np.exp(sa.predict("bora-sigma", rock, periods=[0]).ln_median[0]))
factor = partial(
    sa.site_factor, vs30=site.vs30, vs30_ref=rock.vs30, pgar=pgar, region="los-angeles"
)
adjustment = sa.response_adjustment(rock, site, factor, periods)

print("period_s,fourier_factor,response_factor")
for row in zip(periods, factor(1 / np.array(periods)), adjustment, strict=True):
    print("{:g},{:.3f},{:.3f}".format(*row))
