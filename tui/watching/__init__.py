"""The runs on screen: their thread, their history, and what is said about them."""
