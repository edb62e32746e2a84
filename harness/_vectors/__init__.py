"""Test vectors for a rule, which a counter in any language can run."""
