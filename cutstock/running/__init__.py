"""Driving a solver: the clock, the stop rules and the events."""
