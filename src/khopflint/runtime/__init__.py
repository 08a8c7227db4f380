"""How a computation runs: limits, threads, executors, checkpoints and progress."""
