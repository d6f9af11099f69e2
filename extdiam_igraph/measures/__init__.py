"""What can be measured: each measure's options, how it runs, and its result."""
