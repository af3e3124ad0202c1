"""A stand-in for BBP's export: it notes the site module among its arguments."""

import argparse

parser = argparse.ArgumentParser()
parser.add_argument("-i")
given = parser.parse_args()
given.bbp_software_info_modules = given.i.split(",")
given.bbp_software_info_site = "None"
print(given.bbp_software_info_site)
