"""The radius as a satisfiability problem (Proposition 12)."""
