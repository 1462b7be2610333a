"""Putting guesses to the site, and keeping those that hold."""
