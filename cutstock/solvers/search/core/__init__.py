"""This package holds what the searches share: the working layout, the best plan, the pacing and kernels."""
