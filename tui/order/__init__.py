"""The order being worked on: its drafts, its forms, and its way to and from the disk."""
