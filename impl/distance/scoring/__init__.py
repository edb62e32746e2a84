"""The radius of rules that add up points from each voter."""
