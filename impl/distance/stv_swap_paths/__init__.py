"""The radius of Gregory, Scottish and Meek STV, by pricing the swaps along each path of a count."""
