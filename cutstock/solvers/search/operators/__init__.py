"""The operators are the steps that the five loops are made of. They also deal with bars and pacing."""
