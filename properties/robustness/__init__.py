"""What the paper claims of a rule: its level, and the walk that a level allows."""
