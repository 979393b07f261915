"""Other solvers, each set up to do its best."""
