"""Test vectors: elections with their right results, for testing a counter in any language."""
