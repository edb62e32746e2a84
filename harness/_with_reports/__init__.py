"""The public functions that both compute and render."""
