"""What the settings page is given. tests/e2e/test_options.py has the page itself."""

import pytest
from click.testing import CliRunner

from rerank_proxy.cli import main
from rerank_proxy.control.access import Access
from rerank_proxy.control.app import control_app
from rerank_proxy.demo import shop_profile
from rerank_proxy.engine import Engine
from rerank_proxy.home import Home, write_private
from rerank_proxy.settings import SettingsFile

HIDING = b'[sites.diamonds]\nformula = "price"\n[sites.diamonds.hidden]\n7 = "A private matter"\n'


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path)
    write_private(home.sites / "diamonds.toml", shop_profile("shop.test").encode())
    return home


@pytest.fixture
async def call(home, aiohttp_client):
    async with Engine.open(home) as engine:
        headers = {"Authorization": f"Bearer {Access(home).token()}"}
        client = await aiohttp_client(control_app(engine, proxy_port=8642), headers=headers)

        async def call(method, path, **body):
            return await (await client.request(method, f"/api/{path}", json=body)).json()

        yield call


async def test_a_number_out_of_range_is_told_the_range_and_changes_nothing(call, home):
    for path, key, value, allowed in [
        ("sites/diamonds", "budget", 1e12, "a whole number from 0 to 1,000,000,000"),
        ("sites/diamonds", "parallel", 1.5, "a whole number from 1 to 1,000,000,000"),
        ("sites/diamonds", "per_second", 0, "a number above 0, and at most 1,000,000"),
        ("sites/diamonds", "freshness_minutes", "soon", "a number from 0 to 525,600"),
        ("settings", "retention_days", 99_999, "a number above 0, and at most 36,500"),
    ]:
        assert await call("PATCH", path, **{key: value}) == {"error": f"{key} must be {allowed}."}
    assert "true or false" in (await call("PATCH", "sites/diamonds", enabled=3))["error"]
    assert not home.settings.exists()
    assert await call("PATCH", "sites/diamonds", budget=7, per_day=None) == {}


async def test_a_deleted_ranking_can_be_put_back_although_it_fits_no_site(call, home):
    write_private(home.settings, b'[rankings]\nOld = "rooms / rent"')
    await call("DELETE", "rankings", name="Old")
    assert "error" in await call("PUT", "rankings", name="Old", formula="rooms / rent", site="diamonds")
    await call("PUT", "rankings", name="Old", formula="rooms / rent")
    assert SettingsFile(home).current.rankings == {"Old": "rooms / rent"}


async def test_a_removed_site_keeps_its_ranking_and_no_hidden_title(call, home):
    write_private(home.settings, HIDING)
    assert await call("DELETE", "sites/diamonds") == {}
    assert "private" not in home.settings.read_text()
    assert SettingsFile(home).current.site("diamonds").formula == "price"


def test_the_command_that_removes_a_site_leaves_no_hidden_title_either(home):
    write_private(home.settings, HIDING)
    done = CliRunner(env={"RERANK_HOME": str(home.path)}).invoke(main, ["sites", "remove", "diamonds"])
    assert (done.exit_code, "private" in home.settings.read_text()) == (0, False)


async def test_each_warning_names_the_place_of_its_cause(call, home):
    slips = '[rankings]\nMine = "prise"\n[sites.diamonds]\nformula = "max(price, 0,5)"\n[sites.x]\nbudget = 1'
    write_private(home.settings, slips.encode())
    write_private(home.sites / "broken.toml", b"name =")
    await call("GET", "settings")
    write_private(home.settings, b"port =")
    overview = await call("GET", "settings")
    places = [warning["place"] for warning in overview["warnings"]]
    assert places == ["page", "sites", "site diamonds", "file", "ranking Mine"]
    for warning, problem in zip(overview["warnings"], overview["problems"], strict=True):
        assert problem == ": ".join(filter(None, (warning["file"], warning["text"])))
