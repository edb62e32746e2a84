"""The radius of rules that read head-to-head results."""
