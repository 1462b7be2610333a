/** The options page. It keeps nothing itself: Rerank's backend owns the settings. */

import { HAS_PROXY_ROUTE, call } from "../lib/api.js";
import { ApiError } from "../lib/challenge.js";
import { button, byId, element, toggle } from "../lib/dom.js";
import { ask, messageOf } from "../lib/messages.js";
import { troubleState } from "../lib/setup.js";
import { backup } from "./backup.js";
import { otherWay } from "./certificate.js";
import { numberField, report, section } from "./controls.js";
import { leftovers } from "./permissions.js";
import { savedRankings } from "./rankings.js";
import { siteList } from "./site-list.js";
import { Warnings } from "./warnings.js";

async function show() {
  try {
    /** @type {[Overview, Link]} */
    const [overview, link] = await Promise.all([
      call("GET", "/api/settings"),
      ask("sync", { recheck: true }),
    ]);
    const warnings = await Warnings.load(overview.warnings, show);
    byId("content").replaceChildren(
      ...warnings.at("page"),
      section(
        "Sites",
        "Rerank reads only the sites that are on. Add another from the toolbar button.",
        ...warnings.at("sites"),
        ...siteList(overview.sites, warnings, show),
        ...(await leftovers(overview.sites)),
      ),
      savedRankings(overview.rankings, warnings),
      history(overview.general, warnings.at("history")),
      backup(overview.path, warnings.at("file"), show),
      ...(HAS_PROXY_ROUTE ? [await otherWay(link)] : []),
      warnings.restorer,
    );
  } catch (error) {
    const kind = error instanceof ApiError ? error.kind : "refused";
    const problem = element("p", { className: "callout" }, messageOf(error));
    const state = kind === "refused" ? problem : troubleState(kind, show);
    byId("content").replaceChildren(element("div", { className: "card" }, state));
  }
}

/**
 * @param {Overview["general"]} general
 * @param {Node[]} warnings
 */
function history(general, warnings) {
  /**
   * @param {Exclude<keyof Overview["general"], "keep_prices">} key
   * @param {string} label
   */
  const field = (key, label, whole = false) =>
    numberField(label, { key, value: general[key], whole }, (changes) =>
      call("PATCH", "/api/settings", changes),
    );
  const keeping = "Note prices, and keep them for two years";
  const keeps = toggle(keeping, general.keep_prices, async (keep_prices) => {
    if (!(await report(() => call("PATCH", "/api/settings", { keep_prices })))) keeps.checked = !keep_prices;
  });
  const open = async () => chrome.tabs.create({ url: (await call("GET", "/api/cache-link")).url });
  return section(
    "History",
    "Rerank remembers the results that it has seen, so that it needs to ask less. Only fresh ones make a ranking certain.",
    ...warnings,
    element(
      "div",
      { className: "numbers" },
      field("freshness_minutes", "Minutes that results stay fresh"),
      field("retention_days", "Days to keep them"),
      field("cache_megabytes", "Megabytes at most", true),
    ),
    element("label", { className: "row" }, element("span", { className: "grow" }, keeping), keeps),
    element(
      "div",
      {},
      button("Open the cache browser", () => report(open, "Opened")),
    ),
  );
}

document.addEventListener("visibilitychange", () => document.hidden || show());
show();
