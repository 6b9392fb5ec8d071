"""The ejection chain, which `auto` and the searches share. `chain` has the method."""
