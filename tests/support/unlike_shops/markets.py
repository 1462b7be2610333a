"""Sites of small ads, cars and homes, in HTML."""

import json
import re
from urllib.parse import unquote, urlsplit

from tests.support.unlike_shops.base import MENU, Shop, document, german


class GermanCars(Shop):
    """German numbers and names, values told apart only by their units, and cars without a price."""

    spreads = (("price", 900, 60000, 0), ("mileage", 0, 250000, 0), ("power", 40, 300, 0))
    examples = ("/autos", "/autos?preis_von=5000&preis_bis=20000")
    filters, sorts, formula = "price mileage", "price -price", "price + mileage / 10"

    def __init__(self):
        super().__init__()
        for item in self.stock[700::50]:
            item["price"] = None

    def read(self, params):
        names = {"price": "preis", "mileage": "km"}
        ranges = {
            name: (params.get(f"{word}_von"), params.get(f"{word}_bis")) for name, word in names.items()
        }
        sort = {"preis_auf": "price", "preis_ab": "-price"}.get(params.get("sortierung"))
        if sort and not any(ranges["price"]):
            ranges["price"] = ("0", None)
        return ranges, sort, self.start_of(params.get("seite"))

    def car(self, item):
        price = "Auf Anfrage" if item["price"] is None else f"{german(item['price'])}&nbsp;€ VB"
        return f"""<article class="inserat" data-nr="{item["id"]}"><h2><a href="/a/{item["id"]}"
            >{item["title"]}</a></h2><p class="betrag">{price}</p>
            <ul>{"<li>Unfallfrei</li>" * (int(item["id"]) % 2)}<li>{german(item["mileage"])} km</li>
            <li>{german(item["power"])} kW</li></ul></article>"""

    def show(self, rows, total):
        return document(
            f"""<ul class="menu">{MENU}</ul><form><input name="preis_von"><input name="preis_bis">
            <input name="km_von"><input name="km_bis"></form>
            <a href="{self.link(sortierung="preis_auf")}">Preis aufsteigend</a>
            <a href="{self.link(sortierung="preis_ab")}">Preis absteigend</a>
            <h1>{german(total)} Angebote</h1><div id="liste">{"".join(map(self.car, rows))}</div>""",
            "" if rows else '<div class="leer">Leider keine Treffer</div>',
            f'<a class="weiter" href="{self.link(seite=self.page + 1)}">Weiter</a>' * self.more,
            lang="de",
        )


class PlainTable(Shop):
    """A bare table, both bounds in one parameter, a sort in two, an offset, and no closing tags."""

    size = 25
    spreads = (("rent", 300, 4000, 0), ("area", 15, 200, 1))
    examples = ("/flats?city=york", "/flats?city=york&rent=500-1500")
    filters, sorts, formula = "rent area", "rent -rent area -area", "rent / area"

    def read(self, params):
        ranges = {name: params.get(name, "-").split("-") for name in ("rent", "area")}
        sort = params.get("by") and "-" * (params.get("dir") == "desc") + params["by"]
        return ranges, sort, int(params.get("start", 0))

    def show(self, rows, total):
        heads = (
            f'<th><a href="{self.link(by=name, dir="asc")}">{name.title()}</a>' for name in ("rent", "area")
        )
        flats = "".join(
            f'<tr><td><a href="/flat.php?ref={item["id"]}">{item["title"]}</a></td>'
            f"<td>{item['rent']:,.0f}</td><td>{item['area']}</td></tr>"
            for item in rows
        )
        more = f'<a href="{self.link(start=self.start + self.size)}">Next &gt;&gt;</a>' * self.more
        return f"""<html><body><table><tr><td><a href="/">Home</a><td><a href="/about">About</a></table>
            <p>Found <b>{total}</b> flats</p><table><tr><th>Address{"".join(heads)}</tr>{flats}</table>
            <p>{more}</p><address>Lettings since 1962</address>"""


class Segments(Shop):
    """The filter, the sort and the page are path segments before the category, and there is no total."""

    spreads = (("price", 10, 3000, 0),)
    examples = ("/s/bikes/c217", "/s/price:100:900/bikes/c217")
    filters, sorts = "price", "price"

    def read(self, params):
        path = unquote(urlsplit(self.request.url).path)
        if not path.endswith("/bikes/c217"):
            raise LookupError(path)
        parts = dict(part.split(":", 1) for part in path.split("/") if ":" in part)
        sort = {"cheapest": "price"}.get(parts.get("order"))
        return {"price": parts.get("price", ":").split(":")}, sort, self.start_of(parts.get("page"))

    def show(self, rows, total):
        head = re.sub(r"/page:\d+|/bikes/c217", "", urlsplit(self.request.url).path)
        bikes = "".join(
            f'<li class="ad-listitem"><a href="/b/{item["id"]}">{item["title"]}</a> '
            + f"<b>£{item['price']:,.0f}</b>"
            + '<li class="ad-listitem"><div class="banner"></div>' * (position % 6 == 2)
            for position, item in enumerate(rows)
        )
        return document(
            f'<a href="{head}/order:cheapest/bikes/c217">Cheapest first</a>',
            f'<ul id="found">{bikes}</ul>' if rows else '<h2 class="sorry">Sorry, nothing found</h2>',
            f'<a rel="next" href="{head}/page:{self.page + 1}/bikes/c217">More</a>' * self.more,
            lang="en-GB",
        )


class Hydrated(Shop):
    """Rows both as markup and as embedded JSON, from which the page's script would draw them again."""

    spreads = (("price", 50000, 900000, -3), ("bedrooms", 1, 7, 0))
    examples = ("/homes/ely", "/homes/ely?price_from=100000&price_to=400000")
    filters, formula = "price bedrooms", "price / bedrooms"

    def read(self, params):
        ranges = {
            name: (params.get(f"{name}_from"), params.get(f"{name}_to")) for name in ("price", "bedrooms")
        }
        return ranges, None, self.start_of(params.get("page"))

    def show(self, rows, total):
        homes = [
            {"id": item["id"], "address": item["title"], "price": {"amount": item["price"]}}
            | {"bedrooms": item["bedrooms"]}
            for item in rows
        ]
        data = json.dumps({"props": {"pageProps": {"resultCount": f"{total:,}", "homes": homes}}})
        return document(
            *(f'<a href="/homes/{town}">{town}</a>' for town in ("bath", "hull", "york")),
            '<main><ul class="List_root__Zk3p0">',
            *(
                f"""<li class="Card_root__a8Xz1"><a href="/home/{item["id"]}">{item["title"]}</a>
                <p class="Card_price__9fQ2k">£{item["price"]:,.0f}</p>
                <p>{item["bedrooms"]:.0f} beds</p></li>"""
                for item in rows
            ),
            "</ul>" + f'<a rel="next" href="{self.link(page=self.page + 1)}">Next</a>' * self.more,
            f'</main><script id="__NEXT_DATA__" type="application/json">{data}</script>',
        )


class Brocante(Shop):
    """French numbers, boxes known only by their labels, a cursor in a link, and padding on the last page."""

    spreads = (("price", 50, 25000, 2), ("area", 9, 300, 0))
    examples = ("/annonces", "/annonces?f1_min=2000&f1_max=9000")
    filters, formula = "price area", "price / area"

    def read(self, params):
        names = {"price": "f1", "area": "f2"}
        ranges = {name: (params.get(f"{key}_min"), params.get(f"{key}_max")) for name, key in names.items()}
        return ranges, None, int(params.get("apres", "x0")[1:], 16)

    def show(self, rows, total):
        padding = [item for item in self.stock[:40] if item not in rows and not self.matches(item)]
        shown = rows + padding[: 3 * (0 < len(rows) < 10)]
        return document(
            """<form><label>Prix min <input name="f1_min"></label>
            <label>Prix max <input name="f1_max"></label>
            <label for="a">Surface min</label><input id="a" name="f2_min"><input name="f2_max"></form>""",
            f"<h1>{total} annonces</h1><div class='annonces'>" if rows else "<h1>Aucune annonce</h1><div>",
            *(
                f"""<a class="annonce" href="/v/{item["id"]}.htm"><h3>{item["title"]}</h3>
                <p>{german(item["price"], 2).replace(".", "&#8239;")} €</p><p>{item["area"]:.0f} m²</p></a>"""
                for item in shown
            ),
            "</div>" + f'<a href="{self.link(apres=f"x{self.start + self.size:x}")}">Suivant</a>' * self.more,
            lang="fr",
        )

    def matches(self, item):
        return all(self.fits(item[name], *ends) for name, ends in self.read(self.params)[0].items())
