"""What a run takes from the machine: memory, threads, and a place to show progress."""
