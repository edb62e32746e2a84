"""Radii of STV and instant runoff, from every course that the count could take."""
