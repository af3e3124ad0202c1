"""What one would write in ten minutes: python plain_script.py STATIONS INPUT OUTPUT."""

import sys
from pathlib import Path

import numpy as np

if __name__ == "__main__":
    stations, source, target = map(Path, sys.argv[1:])
    target.mkdir()
    for row in stations.read_text().splitlines():
        _, _, name, vs30 = row.split()
        table = np.loadtxt(source / f"1.{name}.acc.bbp")
        time, dt = table[:, 0], table[1, 0] - table[0, 0]
        factor = (float(vs30) / 500) ** (-1 / (1 + np.fft.rfftfreq(len(time), dt) / 5))
        site = np.fft.irfft(np.fft.rfft(table[:, 1:].T) * factor, len(time))
        for suffix, values in (("acc", site), ("vel", site.cumsum(axis=1) * dt)):
            np.savetxt(target / f"1.{name}.{suffix}.bbp", np.vstack([time, values]).T, "%.6e")
