"""One module a report, and the page that all share. Importing a report loads matplotlib."""
