"""What a text table does not declare: its dialect, its header, and whether it lists edges."""
