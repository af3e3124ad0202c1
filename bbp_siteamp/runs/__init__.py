"""Whole jobs: find the files, share out the stations, write the results."""
