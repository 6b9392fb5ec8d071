"""The five searches of the 2011 report, and the kernels that they share."""
