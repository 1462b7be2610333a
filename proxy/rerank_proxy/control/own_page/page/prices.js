// Alerts, watched searches, and any product's prices. Only "Check" and "Watch" ask the shops.

import { attempting, post, Refusal, say, showVerdict } from "./calls.js";
import { byId, chartLink, counted, fill, html, productLink, svg } from "./elements.js";

const REDRAW_MS = 10_000;

function chartFigure({ box, shapes, summary }) {
  const drawn = shapes.map(([tag, look, attributes, text]) => svg(tag, { ...attributes, class: look }, text));
  const chart = svg("svg", { viewBox: box, "aria-hidden": "true" }, ...drawn);
  return html("figure", {}, chart, html("figcaption", { class: "quiet" }, summary));
}

function button(label, key, work) {
  const node = html("button", { type: "button", "data-key": key }, label);
  node.addEventListener("click", attempting(work));
  return node;
}

async function watch(words, changes) {
  if (changes.watched !== false) showVerdict("busy", `Checking ${words}…`);
  await post("alerts/watch", { words, ...changes });
  showVerdict("", "");
  await draw();
}

const alertItem = ({ heading, text, age, row }) =>
  html(
    "li",
    {},
    html("strong", {}, heading),
    html("small", {}, age),
    productLink(row.link, {}, text),
    chartLink(row),
  );

function watchItem({ words, by, below, narrowed, standing, has_failed, chart }) {
  const mark = html("input", {
    type: "number",
    step: "any",
    value: below ?? "",
    "data-key": `mark ${words}`,
  });
  const form = html(
    "form",
    {},
    html("label", {}, "Tell me below", mark),
    html("button", { "data-key": `check ${words}` }, "Check"),
    button("Stop", `stop ${words}`, () => watch(words, { watched: false })),
  );
  const check = () => watch(words, { below: mark.value ? mark.valueAsNumber : null });
  form.addEventListener("submit", attempting(check));
  return html(
    "li",
    { class: "card" },
    html("h3", {}, words, " ", html("small", {}, by ?? "")),
    ...narrowed.map(({ shop, link }) =>
      html("p", { class: "quiet" }, `At ${shop}: `, productLink(link, {}, "with your filters or category")),
    ),
    html("p", { class: has_failed ? "lacking" : "" }, standing),
    chart ? chartFigure(chart) : "",
    form,
  );
}

function productItem({ title, link, shop, price, remark, chart }) {
  const news = remark ? html("span", { class: remark.tone, title: remark.detail }, ` · ${remark.text}`) : "";
  return html(
    "li",
    { class: "card" },
    html("h3", {}, productLink(link, {}, title)),
    html("p", {}, html("strong", {}, price), ` at ${shop}`, news),
    chartFigure(chart),
  );
}

async function draw() {
  const { alerts, watches, unwatched, has_address, sending_trouble } = await post("alerts");
  fill(byId("alerts"), alerts, alertItem);
  fill(byId("watches"), watches, watchItem);
  fill(byId("unwatched"), unwatched, (words) =>
    html(
      "li",
      {},
      button(`Watch ${words}`, `watch ${words}`, () => watch(words, {})),
    ),
  );
  byId("alerts").hidden = !alerts.length;
  byId("no-watches").hidden = watches.length > 0;
  byId("test").hidden = byId("forget").hidden = !has_address;
  const label = "An address for Apprise, such as ntfys://ntfy.example/topic";
  say("address-label", has_address ? "An address is saved. Another takes its place." : label);
  if (sending_trouble) say("sent", sending_trouble);
}

async function findProducts() {
  const { products, count } = await post("prices", { text: byId("asking").elements.text.value });
  const some = count > products.length ? `${products.length} of ${counted(count, "product")}.` : "";
  say("count", count ? some : "Rerank has seen no such product.");
  fill(byId("trails"), products, productItem);
}

/** Other pages link to a product's chart by the address's fragment. */
async function arrive() {
  await draw();
  const product = new URLSearchParams(location.hash.slice(1)).get("product");
  if (!product) return;
  byId("asking").elements.text.value = product;
  await findProducts();
  byId("asking").scrollIntoView();
}

/** The form is at the foot of the page, so what comes of it is said there. */
async function aboutSending(route, body, done) {
  try {
    await post(`alerts/${route}`, body);
    byId("address").value = "";
    say("sent", done);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    say("sent", error.message);
  }
  await draw();
}

for (const [id, type, work] of [
  ["asking", "submit", findProducts],
  ["sending", "submit", () => aboutSending("address", { text: byId("address").value }, "Saved.")],
  ["test", "click", () => aboutSending("test", {}, "The test was sent.")],
  ["forget", "click", () => aboutSending("address", { text: "" }, "Alerts are no longer sent on.")],
]) {
  byId(id).addEventListener(type, attempting(work));
}
// A mark that is being typed must not be drawn over.
setInterval(() => document.activeElement.matches("#watches input") || draw().catch(() => {}), REDRAW_MS);
addEventListener("hashchange", attempting(arrive));
attempting(arrive)();
