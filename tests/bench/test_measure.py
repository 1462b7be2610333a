"""The benchmark's own parts: a figure is only as good as the site and the check behind it."""

import numpy as np
import pytest

from bench.experiments.first_page import BURST, LATENCY, PARALLEL, PER_SECOND, wait_for
from bench.experiments.ordinary import DEEPEST_PAGE, shop, visit
from bench.experiments.paper_experiments import worst_case
from bench.fit.collect import Drill
from bench.fit.train import examples_of, first_layers, loss_and_slopes
from bench.measure import BUDGET, FalseProof, measure
from bench.report import Requests, Result, with_section
from bench.site import Site
from bench.tables import load
from bench.workload import fixed_cases
from rerank_core import Formula, Query, Search
from rerank_core.planner import Planner
from rerank_proxy.sites.format.schema import Limits

DIAMONDS = [case for case in fixed_cases() if case.table == "diamonds"]


@pytest.mark.parametrize(("face", "share"), [("bare", 0.7), ("typical", 0.9), ("rich", 1.0)])
def test_the_planner_needs_fewer_requests_than_the_reference(face, share):
    cases = DIAMONDS[::4]
    costs = [measure(Site(case.matching, face), case.parsed, case.box) for case in cases]
    assert all(cost.finished for cost in costs)
    assert sum(cost.requests for cost in costs) <= share * sum(case.reference[face] for case in cases)


def test_a_proof_that_brute_force_denies_is_caught():
    class Boastful(Site):
        def best_scores(self, formula, filters, count):
            return [score - 1 for score in super().best_scores(formula, filters, count)]

    with pytest.raises(FalseProof):
        measure(Boastful(DIAMONDS[0].rows, "rich"), DIAMONDS[0].parsed, DIAMONDS[0].box)


def test_a_capped_run_is_reported_as_capped():
    cost = measure(Site(DIAMONDS[16].rows, "bare"), DIAMONDS[16].parsed, DIAMONDS[16].box, cap=3)
    assert "| ≥ 3.0 (1 capped) |" in Result("", ["a"], {"planner": [Requests.of([cost])]}).markdown()


def test_no_algorithm_beats_the_worst_case():
    (result,) = worst_case(1)
    for cells in result.rows.values():
        assert all(cell.mean >= bound.mean for cell, bound in zip(cells, result.rows["n / k"], strict=True))


def test_a_section_is_replaced_and_the_rest_kept():
    page = "a\n<!-- top -->\nold\n<!-- end -->\n<!-- other -->\nkept\n<!-- end -->\n"
    assert with_section(page, "top", r"\1 new") == page.replace("old", r"\1 new")


def test_the_slopes_of_the_fit_match_finite_differences():
    case, rng = DIAMONDS[16], np.random.default_rng(0)
    site = Site(case.rows, "typical")
    search = Search(site.catalog, case.parsed)
    search.feed(Query(), site.answer(Query()))
    plan = Planner(search.knowledge).plan(10)
    drill = Drill(plan.evidence, plan.shapes.ranked()[1][:9], plan.targets.guesses, rng.uniform(0, 90, 15))
    batch = examples_of([drill], rng)
    layers = [layer.astype(float) for layer in first_layers(batch.features.shape[-1], rng)]
    _, slopes = loss_and_slopes(layers, batch)
    step = 1e-3 / np.sqrt(sum((slope**2).sum() for slope in slopes))
    up, down = (
        loss_and_slopes(
            [layer + sign * step * slope for layer, slope in zip(layers, slopes, strict=True)], batch
        )[0]
        for sign in (1, -1)
    )
    assert (up - down) / 2 == pytest.approx(step * sum((slope**2).sum() for slope in slopes), rel=0.05)


def test_the_wait_follows_the_default_limits():
    limits = Limits()
    assert (limits.parallel, limits.burst, limits.per_second) == (PARALLEL, BURST, PER_SECOND)
    assert limits.budget == BUDGET
    case = DIAMONDS[0]
    assert wait_for(Site(case.matching, "rich"), case.parsed, case.box) == (1, LATENCY)


def test_on_an_ordinary_shop_the_planner_finds_more_than_plain_paging():
    table = load("diamonds")
    table = table.rows(np.random.default_rng(0).permutation(len(table))[:3000])
    formula = Formula.parse("price / carat", table.fields)
    paged = visit(shop(table, "Only paging"), formula, pages=DEEPEST_PAGE)
    assert paged.requests == DEEPEST_PAGE
    assert visit(shop(table, "Price sorts"), formula).early > 2 * paged.late
