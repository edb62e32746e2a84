"""That an implementation answers, and is the rule that it claims to be."""
