"""Keeps text from a site or a user plain on its way to a terminal or a spreadsheet."""

import unicodedata


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Text without the control characters that would move the cursor or reverse the line."""
    return "".join(
        " "
        if unicodedata.category(char) in ("Cc", "Cf", "Cs") and not (keep_lines and char == "\n")
        else char
        for char in text
    )


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    plain = printable(text)
    return f"'{plain}" if plain.lstrip().startswith(("=", "+", "-", "@")) else plain
