"""From a rock motion to a site motion. Arrays in, arrays out."""
