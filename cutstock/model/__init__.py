"""What is ordered and what is planned, in exact lengths."""
