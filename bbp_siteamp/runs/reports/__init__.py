"""What goes into each command's report. Importing these modules loads matplotlib."""
