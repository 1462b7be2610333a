"""Errors whose message is written for the user, and says what to do."""


class UserError(Exception):
    """Something that the user gave or set up is wrong. A command prints it and exits with 2."""


class SiteError(Exception):
    """A site failed, refused or answered with something unreadable. A command exits with 1."""
