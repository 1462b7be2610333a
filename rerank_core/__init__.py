"""Rank all matches of a search by your own formula, through the range queries that a site allows."""
