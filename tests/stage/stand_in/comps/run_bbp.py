"""A stand-in for BBP's driver. Like the real one, it has no main guard, stages a file only once,
and overwrites the run's workflow before the first stage."""

import argparse
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import module

TYPES = {"str": str, "int": int, "float": float, "bool": lambda text: text == "True"}

parser = argparse.ArgumentParser()
for flag in ("-x", "-s", "-r", "-e", "-l"):
    parser.add_argument(flag)
given = parser.parse_args()
staged, final = (module.folder(name, given.s) for name in ("indata", "outdata"))
shutil.copyfile(given.x, final / f"{given.s}.xml")
stages = list(ElementTree.parse(given.x).iter("BBP_Module"))
names = [stage.findtext("name") for stage in stages]
for stage in stages[names.index(given.r) if given.r else 0 : given.e and names.index(given.e) + 1]:
    for file in (Path(file.text) for file in stage.iter("file")):
        if not (staged / file.name).exists():
            shutil.copy2(file, staged)
    arguments = [TYPES[a.get("type")](a.text) for a in stage.iter("argument")]
    keywords = {
        k.get("keyword"): TYPES[k.get("type")](k.text) for k in stage.iter("keyword_argument")
    }
    try:
        getattr(module, stage.findtext("name"))(*arguments, **keywords, sim_id=int(given.s)).run()
    except Exception as error:
        print(error, file=sys.stderr)
        sys.exit(-3)
