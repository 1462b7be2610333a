"""How learning fails."""

from rerank_proxy.errors import SiteError


class NotLearnt(SiteError):
    """One part of a site could not be worked out. `advice` says what example would help."""

    def __init__(self, part: str, advice: str) -> None:
        super().__init__(f"Could not work out {part}. {advice}")
        self.part, self.advice = part, advice
