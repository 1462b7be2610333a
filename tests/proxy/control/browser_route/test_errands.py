import asyncio

from rerank_proxy.control.browser_route.errands import Errands
from rerank_proxy.control.browser_route.wire import Report, Tab, WireRequest, WireResponse
from rerank_proxy.fetch.carrying import HandedOut


def begin(errands, browser):
    tab = Tab(browser, 1, "https://shop.test")
    return asyncio.create_task(errands.run(tab, WireRequest(f"https://shop.test/?for={browser}")))


async def test_a_browser_is_sent_only_its_own():
    errands, sent = Errands(HandedOut()), asyncio.Queue()
    theirs, mine = begin(errands, "theirs"), begin(errands, "mine")
    link = asyncio.create_task(errands.deliver("mine", sent.put))
    errand = await sent.get()
    errands.finish(Report(errand.id, WireResponse(204)))
    assert (errand.request.url, (await mine).response.status) == ("https://shop.test/?for=mine", 204)
    assert sent.empty() and theirs.cancel() and link.cancel()


async def test_what_was_sent_over_a_lost_link_fails_at_once():
    errands, sent = Errands(HandedOut()), asyncio.Queue()
    lost, link = begin(errands, "mine"), asyncio.create_task(errands.deliver("mine", sent.put))
    await sent.get()
    link.cancel()
    assert (await lost).response is None


async def test_an_errand_is_known_by_any_spelling_until_it_is_reported_on_even_if_it_was_given_up():
    handed_out, sent = HandedOut(), asyncio.Queue()
    errands = Errands(handed_out)
    given_up, link = begin(errands, "café"), asyncio.create_task(errands.deliver("café", sent.put))
    errand = await sent.get()
    given_up.cancel(), link.cancel()
    await asyncio.wait([given_up, link])
    assert handed_out.has("GET", "https://SHOP.test:443/?for=caf%C3%A9")
    assert not handed_out.has("GET", "https://shop.test/?for=tea")
    errands.finish(Report(errand.id, WireResponse(204)))
    assert not handed_out.has("GET", errand.request.url)
