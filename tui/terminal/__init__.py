"""What differs from one terminal to the next."""
