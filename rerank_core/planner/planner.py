"""Chooses the next queries."""

from itertools import islice

from rerank_core.knowledge import Knowledge
from rerank_core.planner.crawl import Crawler
from rerank_core.query import Query


class Planner:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._crawler = Crawler(knowledge)

    def next_queries(self, wanted: int, at_most: int) -> list[Query]:
        threshold = self._knowledge.threshold(wanted)
        return list(islice(self._crawler.queries(self._knowledge.open_boxes(threshold), threshold), at_most))
