"""BBP's workflow files: putting the stage into one, and starting BBP on it."""
