"""Many stations or records together: hand out the tasks, pool the results, write the tables."""
