// A shop that React renders on the server and hydrates in the browser, as Next.js would.
// Usage: node react_shop.cjs NODE_MODULES DIAMONDS_JSON PORT
const fs = require("node:fs");
const http = require("node:http");

const [modules, table, port] = process.argv.slice(2);
const React = require(`${modules}/react`);
const { renderToString } = require(`${modules}/react-dom/server`);
const featured = ({ id }) => (id * 7919) % 53941;
const diamonds = JSON.parse(fs.readFileSync(table)).sort((a, b) => featured(a) - featured(b));
const PAGE_SIZE = 20;

// This one runs on both sides.
function Shop({ first }) {
  const h = React.createElement;
  const [found, setFound] = React.useState(first);
  const [isLive, setLive] = React.useState(false);
  React.useEffect(() => setLive(true), []);
  const turn = async () => setFound(await (await fetch(`/data${found.next}`)).json());
  const card = ({ id, price, carat }) =>
    h("li", { key: id, "data-id": id }, h("a", { href: `/item/${id}` }, "No. ", id), " $", price, ", ", carat, " ct");
  return h(
    "main",
    { "data-live": isLive, "data-page": found.page },
    h("ol", null, found.items.map(card)),
    found.next && h("button", { onClick: turn }, "Next"),
  );
}

function search(query) {
  const [low, high] = [query.get("from") ?? -Infinity, query.get("to") ?? Infinity].map(Number);
  const matches = diamonds.filter(({ price, cut }) => low <= price && price <= high && cut === query.get("cut"));
  const page = Number(query.get("page") ?? 1);
  query.set("page", page + 1);
  const next = matches.length > page * PAGE_SIZE ? `?${query}` : null;
  return { items: matches.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE), total: matches.length, page, next };
}

function render(found) {
  const library = (name) => fs.readFileSync(`${modules}/${name}/umd/${name}.production.min.js`);
  return `<!doctype html><html><head><title>Shop</title><link rel="icon" href="data:,"></head><body>
    <div id="root">${renderToString(React.createElement(Shop, { first: found }))}</div>
    <script id="data" type="application/json">${JSON.stringify(found)}</script>
    <script>${library("react")}</script><script>${library("react-dom")}</script>
    <script>
      ${Shop}
      window.mismatches = [];
      const first = JSON.parse(document.getElementById("data").textContent);
      ReactDOM.hydrateRoot(document.getElementById("root"), React.createElement(Shop, { first }), {
        onRecoverableError: (error) => mismatches.push(error.message),
      });
    </script></body></html>`;
}

http
  .createServer((request, response) => {
    const url = new URL(request.url, "http://shop");
    const [found, isData] = [search(url.searchParams), url.pathname === "/data"];
    response.setHeader("Content-Type", isData ? "application/json" : "text/html; charset=utf-8");
    response.end(isData ? JSON.stringify(found) : render(found));
  })
  .listen(port, "127.0.0.1");
