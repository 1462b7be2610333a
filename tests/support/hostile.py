"""Markup that is small, and costs an HTML parser far more than its size."""


def numbered(text, count):
    return "".join(text.format(number) for number in range(count))


# Each with the causes that may be given for it. Which limit is met first can depend on the computer.
MARKUP = {
    "nesting": (lambda: "<div>" * 60_000, "too long"),
    "nesting that parses quickly": (lambda: "<span>" * 600, "nested more than 512"),
    "end tags that close nothing": (lambda: "<svg>" + "<g>" * 40_000 + "</x>" * 40_000, "too long"),
    "misnested formatting": (lambda: "<p>" + numbered("<b a={}>", 2000) + "<p>x" * 2000, "memory"),
    "a long attribute, copied": (lambda: f'<p><b title="{"x" * 50_000}">' + "<p>x" * 20_000, "memory"),
    "attributes": (lambda: f"<p {numbered('a{} ', 200_000)}>", "too long"),
    "stray text in a table": (lambda: "<table>" + "stray text<!---->" * 50_000, "memory|too long"),
    "siblings": (lambda: "<br>" * 10_001, "more than 10,000 others|too long"),
    "siblings after another list": (
        lambda: f"<p>{'<br>' * 200}</p>" + "<br>" * 10_001,
        "10,000 others|too long",
    ),
}
