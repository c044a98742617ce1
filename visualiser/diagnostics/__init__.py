"""What the program can tell of itself and of the machine: benchmarks, facts and statistics."""
