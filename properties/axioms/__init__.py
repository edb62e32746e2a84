"""The axioms of the literature. Every module here is found without editing a list."""
