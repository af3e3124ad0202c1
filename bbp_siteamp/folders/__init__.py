"""Finding the input files, and owning the output folder."""
