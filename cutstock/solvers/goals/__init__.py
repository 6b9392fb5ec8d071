"""Breaking ties between plans of one cost, by the goal."""
