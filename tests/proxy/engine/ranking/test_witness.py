"""A shop whose members have other prices, and nothing but a session's cookie to show for it."""

import re

from tests.support.small_shop import html, shopping


def members_have_other_prices(shop):
    async def tamper(request, _):
        if request.cookies.get("sid", "").startswith("member"):
            page = shop.page(request.query)
            return html(re.sub(r'(class="price">\d*[05])<', r"\1.5<", page))
        return None

    shop.tamper = tamper


async def visit(user, session):
    """Gives the changes that have been kept, and how many requests a guest made."""
    before = len(user.shop.requests)
    await user.search({"Cookie": f"sid={session}"})
    await user.engine.work(user.engine.store.note_prices, ())
    trails = user.engine.store.all_trails()
    changes = [[step.price for step in trail.steps] for trail in trails if len(trail.steps) > 1]
    return changes, sum("sid" not in request.cookies for request in user.shop.requests[before:])


async def test_signing_in_and_out_changes_no_price_and_a_real_change_outlives_a_new_cookie(tmp_path):
    async with shopping(tmp_path) as user:
        members_have_other_prices(user.shop)
        await visit(user, "first")
        assert await visit(user, "second") == ([], 0)
        assert await visit(user, "member-1") == ([], 1)
        assert any(trail.product.signed_in for trail in user.engine.store.all_trails())
        assert await visit(user, "member-2") == ([], 0)
        assert await visit(user, "third") == ([], 0)

        dearest = next(iter(user.shop.items.values()))
        old, dearest["price"] = dearest["price"], 999
        assert await visit(user, "fourth") == ([[old, 999]], 1)
