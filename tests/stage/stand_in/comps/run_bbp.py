"""A stand-in for BBP's driver. Like the real one, it has no main guard."""

import argparse
import os
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import module

TYPES = {"str": str, "int": int, "float": float, "bool": lambda text: text == "True"}

parser = argparse.ArgumentParser()
for flag in ("-x", "-s", "-r"):
    parser.add_argument(flag)
given = parser.parse_args()
stages = list(ElementTree.parse(given.x).iter("BBP_Module"))
names = [stage.findtext("name") for stage in stages]
for stage in stages[names.index(given.r) if given.r else 0 :]:
    for file in stage.iter("file"):
        shutil.copy(file.text, Path(os.environ["BBP_DATA_DIR"], "indata", given.s))
    arguments = [TYPES[a.get("type")](a.text) for a in stage.iter("argument")]
    keywords = {
        k.get("keyword"): TYPES[k.get("type")](k.text) for k in stage.iter("keyword_argument")
    }
    try:
        getattr(module, stage.findtext("name"))(*arguments, **keywords, sim_id=int(given.s)).run()
    except Exception as error:
        print(error, file=sys.stderr)
        sys.exit(-3)
