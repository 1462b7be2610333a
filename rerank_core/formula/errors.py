"""What a user is told about a formula that cannot be read."""

_CONTEXT = 40  # characters shown on each side of the fault


class FormulaError(ValueError):
    """A fault in a formula's text. `position` counts characters from 0."""

    def __init__(self, message: str, text: str, position: int, suggestion: str | None = None) -> None:
        super().__init__(message, text, position, suggestion)
        self.message = message
        self.text = text
        self.position = position
        self.suggestion = suggestion
        """The name that was probably meant. The message mentions it too."""

    def __str__(self) -> str:
        start = max(0, self.position - _CONTEXT)
        excerpt = self.text[start : self.position + _CONTEXT]
        shown = "".join(letter if letter.isprintable() else " " for letter in excerpt)
        return f"{self.message}\n  {shown}\n  {' ' * (self.position - start)}^"
