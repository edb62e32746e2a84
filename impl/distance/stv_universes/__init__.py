"""The radius of the paper's STV, whose ties open parallel universes."""
