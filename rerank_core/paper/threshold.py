"""Section 4.1: Fagin's threshold algorithm (TA) over 1D-RERANK.

It reads each field in order of merit, in turn. A row not yet met is no better, on any field, than the last
value read there, so the search ends once the score of those last values reaches its threshold.
"""

from itertools import cycle

from rerank_core.paper.one_field import Line, past_next_value, rerank
from rerank_core.paper.routine import Asking, Routine


class ThresholdAlgorithm(Routine):
    def run(self) -> Asking[None]:
        lines = [Line.of(name, self) for name in self.knowledge.formula.fields]
        starts = {line: line.ends[0] for line in lines}
        for line in cycle(lines):
            yield from rerank(line, starts[line], self)
            start = yield from past_next_value(line, starts[line], self.knowledge)
            if start is None:
                return
            starts[line] = start
