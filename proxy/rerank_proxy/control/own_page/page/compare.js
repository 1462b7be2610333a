// One search over all shops. Its words are in the address's fragment, so reloading and going back both
// work. They show what is stored: only the button, here or in the bar, asks the shops.

import { attempting, findShops, follower, post, Refusal, say, showVerdict } from "./calls.js";
import { byId, chartLink, counted, fill, html, joined, productLink, sentence } from "./elements.js";

const STATUSES = {
  exact: "has no better",
  partial: "may have better",
  searching: "looking…",
  stored: "from history",
  "not-asked": "not asked",
  paused: "paused",
  failed: "failed",
  "left-out": "left out",
};
const box = byId("asking").elements.words;
const search = follower("compare", draw);

const chosen = () => new URLSearchParams(location.hash.slice(1));

function verdictOf({ sites, status, rows, looked_at }, cards, isDone, hasAsked) {
  const shops = Object.values(sites).filter((shop) => shop.status !== "left-out");
  const among = `The best of ${counted(looked_at, "product")} looked at`;
  if (!isDone) return ["busy", rows.length ? `${among}. Still looking…` : "Asking your shops…"];
  if (status === "exact" && !rows.length) return ["stale", "None of your shops has that."];
  if (status === "exact") {
    const best = cards.length === 1 ? "The best buy" : `The ${cards.length} best buys`;
    return ["exact", `${best} in ${counted(shops.length, "shop")}. There is none better.`];
  }
  if (!hasAsked)
    return ["stale", `${rows.length ? "From history" : "Nothing is stored"}. Press Compare to ask.`];
  const open = joined(shops.filter((shop) => shop.status !== "exact").map((shop) => shop.title));
  return ["partial", rows.length ? `${among}. There may be better at ${open}.` : "Nothing was found."];
}

function shopItem({ title, status, reason }) {
  const why = reason && !["stored", "not-asked"].includes(status) ? [html("p", {}, sentence(reason))] : [];
  return html("li", { class: status }, html("strong", {}, title), ` ${STATUSES[status]}`, ...why);
}

function priceItem({ site, id, shop, link, figure, price, age, title }) {
  const whole = figure.startsWith(price) && !figure.includes("/") ? "" : `${price} · `;
  const parts = [html("span", {}, shop), html("strong", {}, figure), html("small", {}, `${whole}${age}`)];
  return html(
    "li",
    {},
    productLink(link, { title, "data-key": `${site} ${id}` }, ...parts),
    chartLink({ link, title, shop }),
  );
}

function productItem({ picture, is_proven, listings }, index) {
  const [{ title, id }] = listings;
  const frame = html("div", { class: "picture" });
  if (picture) {
    frame.append(html("img", { alt: "", loading: "lazy", referrerpolicy: "no-referrer", src: picture }));
    frame.firstChild.addEventListener("error", () => frame.replaceChildren());
  }
  const place = html("span", { class: "place", title: is_proven ? "Proven" : "Not proven" }, `${index + 1}`);
  return html(
    "li",
    { class: is_proven ? "card proven" : "card" },
    frame,
    html("h2", {}, place, " ", title || id),
    html("ul", {}, ...listings.map(priceItem)),
  );
}

function draw({ report, cards, wishes, is_done }, { ask }) {
  say("wishes", wishes.length ? `Your wishes: ${wishes.join(" · ")}` : "");
  showVerdict(...verdictOf(report, cards, is_done, ask));
  fill(byId("shops"), Object.values(report.sites), shopItem);
  fill(byId("products"), cards, productItem);
}

async function show(ask) {
  const words = chosen().get("words") ?? "";
  [box.value, byId("keep").textContent] = [words, "Add to list"];
  for (const id of ["wishes", "shops", "products"]) byId(id).replaceChildren();
  byId("found").hidden = true;
  const shops = await findShops();
  say("intro", words || !shops.length ? "" : `The best buys come first, from ${joined(shops)}.`);
  byId("found").hidden = !words || !shops.length;
  showVerdict("busy", ask ? "Asking your shops…" : "Looking in history…");
  if (!byId("found").hidden) await search({ words, ask });
}

async function compare() {
  const fragment = `#${new URLSearchParams({ words: box.value })}`;
  if (fragment !== location.hash) history.pushState(null, "", fragment);
  await show(true);
}

async function keep() {
  const { unclear } = await post("list/add", { text: chosen().get("words") });
  if (unclear.length) throw new Refusal(unclear[0].reason);
  byId("keep").textContent = "Added";
}

/** The bar's button asks once. The mark is taken out of the address, so that a reload does not. */
async function arrive() {
  const fragment = chosen();
  const ask = fragment.has("ask");
  fragment.delete("ask");
  if (ask) history.replaceState(null, "", `#${fragment}`);
  await show(ask);
}

byId("asking").addEventListener("submit", attempting(compare));
byId("keep").addEventListener("click", attempting(keep));
addEventListener("hashchange", attempting(arrive));
attempting(arrive)();
