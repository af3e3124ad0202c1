"""Write a SYNTHETIC flatfile: python synthetic_flatfile.py OUT.csv

Nothing in it was recorded. Each Fourier amplitude is BA18 on 760 m/s rock, times the published
regional model, times random event, station and record terms.
"""

import sys

import numpy as np
import pandas as pd

from bbp_siteamp import Scenario, predict, region_of, site_factor

FREQUENCIES = np.geomspace(0.1, 24, 17).round(3)


def synthetic(
    events: int = 200, stations: int = 600, *, nonlinear: bool = True, seed: int = 0
) -> pd.DataFrame:
    """Forty records an event. Half of the stations are in Los Angeles, half in the Bay Area."""
    random, count = np.random.default_rng(seed), len(FREQUENCIES)
    vs30 = np.exp(random.uniform(np.log(180), np.log(1100), stations)).round()
    places = np.array([(-118.2, 33.9), (-122.1, 37.8)])[np.arange(stations) % 2]
    places += random.uniform(-0.4, 0.4, places.shape)
    station_terms = random.normal(0, 0.3, (stations, count))
    rows = []
    for event in range(events):
        mag, event_term = round(random.uniform(5, 7.5), 1), random.normal(0, 0.35, count)
        for station in random.choice(stations, 40, replace=False):
            rrup, v, (lon, lat) = 2 * 70 ** random.random(), vs30[station], places[station]
            rock = Scenario(mag=mag, vs30=760, rrup_km=rrup, ztor_km=2, rake=0)
            ln_eas = predict("ba18", rock, frequencies=FREQUENCIES).ln_median
            pgar = np.exp(1.2 + 0.85 * np.interp(5, FREQUENCIES, ln_eas) + random.normal(0, 0.3))
            site = site_factor(FREQUENCIES, v, 760, pgar * nonlinear, region=region_of(lon, lat))
            noise = event_term + station_terms[station] + random.normal(0, 0.4, count)
            record = f"synthetic-{event}", f"S{station}", lon, lat, v, mag, rrup, 2, 0
            rows.append([*record, pgar * (760 / v) ** 0.6, *(site * np.exp(ln_eas + noise))])
    names = ["event", "station", "lon", "lat", "vs30", "mag", "rrup", "ztor", "rake", "pga"]
    return pd.DataFrame(rows, columns=[*names, *(f"eas_{f:g}" for f in FREQUENCIES)])


if __name__ == "__main__":
    synthetic().to_csv(sys.argv[1], index=False, float_format="%.6g")
