"""Make the README's picture from the Northridge example: python docs/readme_picture.py"""

import tempfile
from pathlib import Path

from PIL import Image

import bbp_siteamp as sa

docs = Path(__file__).parent
example = docs.parent / "ref_data" / "northridge"

with tempfile.TemporaryDirectory() as out:
    settings = sa.Settings(vs30_ref=500, plots="all", jobs=1)
    stations = sa.apply(example / "stations.stl", example / "rock", out, settings).stations
    softest = min(stations, key=lambda row: row.vs30)
    with Image.open(Path(out, "figures", "stations", f"1994.{softest.station}.png")) as picture:
        picture.save(docs / "station.png", optimize=True)
