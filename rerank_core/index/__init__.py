"""What is known of each scope: in memory as a `History`, and on disk in a `Store`."""
