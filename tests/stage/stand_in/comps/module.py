"""The stages of a stand-in for BBP."""

import os
import shutil
from pathlib import Path


class CopySeismograms:
    """Puts the rock motions of tmpdata in outdata."""

    def __init__(self, stations, sim_id, hybrid):
        assert hybrid is True
        self.folders = [
            Path(os.environ["BBP_DATA_DIR"], d, str(sim_id)) for d in ("tmpdata", "outdata")
        ]

    def run(self):
        print("rock motions made")
        shutil.copytree(*self.folders, dirs_exist_ok=True)


class RotD100:
    """Stands for any later stage."""

    def __init__(self, stations, sim_id):
        pass

    def run(self):
        print("later stage ran")
