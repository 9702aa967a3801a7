"""A compiled plant that runs on recorded demand."""
