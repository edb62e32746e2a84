"""How far one election is from a change: its radius, its margin and its paradoxes."""
