"""The shop's HTML."""

from collections.abc import Mapping
from html import escape
from importlib import resources
from string import Template
from urllib.parse import urlencode

from rerank_proxy.demo.stock import GRADES, SORTS, Diamond, Matches

_FRAME = Template(resources.files(__package__).joinpath("frame.html").read_text("utf-8"))
_RANGE_LABELS = {"price": "Price, $", "carat": "Carat", "depth": "Depth, %", "table": "Table, %"}
_GRADE_LABELS = {"cut": "Cut", "color": "Colour", "clarity": "Clarity"}


def search_page(matches: Matches, params: Mapping[str, str]) -> str:
    cards = "\n".join(_card(diamond) for diamond in matches.shown)
    nothing = "" if matches.shown else '<p class="none">No diamonds match. Try a wider range.</p>'
    noun = "diamond" if matches.total == 1 else "diamonds"
    return _FRAME.substitute(
        title="Loose diamonds",
        main=f"""<main class="search">{_filters(params)}
<section><header><h1>Loose diamonds</h1><p class="total">{matches.total:,} {noun}</p>{_sorts(params)}</header>
<ol class="results">
{cards}
</ol>{nothing}{_pager(matches, params)}</section></main>""",
    )


def item_page(diamond: Diamond) -> str:
    facts = {
        "Carat": f"{diamond.carat:.2f}",
        "Cut": diamond.cut,
        "Colour": diamond.color,
        "Clarity": diamond.clarity,
        "Depth": f"{diamond.depth:g}%",
        "Table": f"{diamond.table:g}%",
        "Size": f"{diamond.x:.2f} × {diamond.y:.2f} × {diamond.z:.2f} mm",
        "Stock number": str(diamond.id),
    }
    listed = "".join(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in facts.items())
    title = f"{diamond.carat:.2f} carat round diamond"
    return _FRAME.substitute(
        title=title,
        main=f"""<main class="item">{_picture(diamond)}<section><h1>{title}</h1>
<p class="cost">{_cost(diamond)}</p><dl>{listed}</dl><a href="/diamonds">All diamonds</a></section></main>""",
    )


def error_page(message: str) -> str:
    main = f'<main class="error"><h1>{escape(message)}</h1><a href="/diamonds">All diamonds</a></main>'
    return _FRAME.substitute(title="Sorry", main=main)


def _card(diamond: Diamond) -> str:
    return (
        f'<li data-id="{diamond.id}">{_picture(diamond)}'
        f'<h2><a href="/diamonds/{diamond.id}">'
        f'<span class="carat">{diamond.carat:.2f}</span> ct round</a></h2>'
        f'<p><span class="cut">{diamond.cut}</span> · <span class="color">{diamond.color}</span>'
        f' · <span class="clarity">{diamond.clarity}</span></p>'
        f'<p>Depth <span class="depth">{diamond.depth:g}</span>%'
        f' · Table <span class="table">{diamond.table:g}</span>%</p>'
        f'<p class="cost">{_cost(diamond)}</p></li>'
    )


def _cost(diamond: Diamond) -> str:
    return f'<b class="price">${diamond.price:,}</b> <small>${diamond.price / diamond.carat:,.0f}/ct</small>'


def _picture(diamond: Diamond) -> str:
    """Drawn to scale: a stone's width goes with the cube root of its weight."""
    scale = 0.68 * diamond.carat ** (1 / 3)
    return (
        f'<svg class="tint-{diamond.color}" viewBox="-90 -50 180 100" aria-hidden="true">'
        f'<use href="#gem" transform="scale({scale:.2f})"/></svg>'
    )


def _filters(params: Mapping[str, str]) -> str:
    ranges = "".join(_range(name, label, params) for name, label in _RANGE_LABELS.items())
    grades = "".join(_grade(name, label, params) for name, label in _GRADE_LABELS.items())
    sort = f'<input type="hidden" name="sort" value="{escape(params["sort"])}">' if "sort" in params else ""
    return (
        f'<form action="/diamonds" aria-label="Filters">{ranges}{grades}{sort}'
        '<p><button>Show diamonds</button><a href="/diamonds">Clear</a></p></form>'
    )


def _range(name: str, label: str, params: Mapping[str, str]) -> str:
    inputs = "".join(
        f'<input type="number" step="any" name="{name}_{end}" placeholder="{end.title()}"'
        f' aria-label="{label}, {end}" value="{escape(params.get(f"{name}_{end}", ""))}">'
        for end in ("min", "max")
    )
    return f"<fieldset><legend>{label}</legend>{inputs}</fieldset>"


def _grade(name: str, label: str, params: Mapping[str, str]) -> str:
    options = "".join(
        f"<option{' selected' if params.get(name) == grade else ''}>{grade}</option>"
        for grade in reversed(GRADES[name])
    )
    return f'<label>{label}<select name="{name}"><option value="">Any</option>{options}</select></label>'


def _sorts(params: Mapping[str, str]) -> str:
    current = params.get("sort") or "featured"
    links = "".join(
        f'<a href="{_link(params, sort=sort, page="")}"{" aria-current=true" * (sort == current)}>{label}</a>'
        for sort, label in SORTS.items()
    )
    return f'<nav class="sorts" aria-label="Sort">{links}</nav>'


def _pager(matches: Matches, params: Mapping[str, str]) -> str:
    if not matches.shown:
        return ""
    parts = [f"<span>Page {matches.page:,} of {matches.pages:,}</span>"]
    if matches.page > 1:
        parts.insert(0, f'<a rel="prev" href="{_link(params, page=str(matches.page - 1))}">Previous</a>')
    if matches.page < matches.pages:
        parts.append(f'<a rel="next" href="{_link(params, page=str(matches.page + 1))}">Next</a>')
    return f'<nav class="pager" aria-label="Pages">{"".join(parts)}</nav>'


def _link(params: Mapping[str, str], **changes: str) -> str:
    kept = {name: value for name, value in {**params, **changes}.items() if value}
    return escape(f"/diamonds?{urlencode(kept)}")
