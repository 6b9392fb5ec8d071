"""The narration tells a watcher what a search has done, in one sentence and a few panels for each step."""
