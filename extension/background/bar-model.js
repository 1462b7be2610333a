/** All that a page's script draws, made from a view and from what the script found on screen. */

import { staleness } from "../lib/age-text.js";
import { label, meaning } from "../lib/display-text.js";
import { wishing, withdrawing } from "../lib/kinds-text.js";
import {
  rankingName,
  rankingOffers,
  summarise,
  summariseStopped,
  summariseUnranked,
  summary,
  whyNotInPlace,
} from "../lib/summary.js";

const MOST_FACTS = 6;
const FROM_HISTORY = /\busual_price\b/;

/**
 * @param {View | null} view None for a search that came without one.
 * @param {Situation} situation
 * @param {boolean} withFigures
 * @param {string | null} [better] A better buy that was seen in another shop.
 * @returns {BarModel}
 */
export function barModel(view, { screen, isFromWorker, isInPlace, isLate }, withFigures, better) {
  if (!view || view.outdated) {
    return { summary: summariseUnranked(isFromWorker), cards: [], list: null, withFigures };
  }
  // Whether a ranking by the usual price is offered tells of earlier visits, and so do its figures.
  const open = view.rankings.filter(({ formula, chosen }) => chosen || !FROM_HISTORY.test(formula));
  const words = summarise({ ...view, rankings: open }, screen, isLate);
  const isByHistory = FROM_HISTORY.test(view.score ?? "");
  if (!isByHistory && view.rows.some((row) => row.price_note)) {
    words.sealedRankings = rankingOffers(view.rankings.filter((each) => !open.includes(each)));
  }
  if (screen.order === "ranked" || screen.order === "mixed") {
    words.choices.push({ action: "figures", label: "Figures on products", isOn: withFigures });
  }
  if (view.can_watch) words.choices.push({ action: "watch", label: "Watch this search" });
  if (view.can_compare || view.foreign_wishes?.length) words.elsewhere = elsewhere(view, better);
  const list = {
    title: rankingName(view),
    why: `Rerank’s own list. ${isInPlace ? "" : whyNotInPlace(view)}`,
    hasMore: view.has_more,
    isLoading: view.loading_more,
  };
  const cards = view.rows.map((row, index) => {
    const card = cardModel(row, view.offset + index + 1, staleness(row, view.fresh_for));
    return isByHistory && !row.hidden ? withFigureSealed(card, row) : card;
  });
  return { summary: words, cards, list: screen.order === "list" ? list : null, withFigures };
}

/**
 * @param {View} view
 * @param {string | null} [better]
 * @returns {Elsewhere}
 */
function elsewhere({ can_compare, foreign_wishes }, better) {
  return {
    offers: can_compare ? [{ action: "compare", label: "Compare with my other shops" }] : [],
    hint: better ?? (foreign_wishes.length ? "Your wishes:" : "No better buy seen there lately"),
    isBetter: Boolean(better),
    wishes: foreign_wishes.map(withdrawing),
  };
}

/** @returns {BarModel} */
export function stoppedModel() {
  return { summary: summariseStopped(), cards: [], list: null, withFigures: false };
}

/**
 * A new site's page, of which only the rows that are here have been ranked. It never gets a tick.
 * @param {Lesson} lesson
 * @param {"labelled" | "list" | "other"} order
 * @param {boolean} withFigures
 * @returns {BarModel}
 */
export function firstRankingModel(lesson, order, withFigures) {
  const page = order === "other" ? null : lesson.page;
  const cards = (page?.rows ?? []).map((row, index) => ({
    ...cardModel({ ...row, ruled_out: !row.passes, hidden: false }, index + 1),
    hiding: null,
  }));
  const best = cards.find(({ place }) => place);
  const headline = best ? `Best on this page: ${best.figure}, ${best.title}` : "A new site";
  const [tone, detail, offers] = progressOf(lesson);
  if (page && order !== "list") offers.push({ action: "use-list", label: "Show this page in order" });
  const title = page?.ranking ?? meaning(page?.formula ?? "");
  return {
    summary: summary(tone, headline, detail, { offers, rankings: rankingOffers(page?.rankings ?? []) }),
    cards,
    list: order === "list" ? { title, why: "Rerank’s own list.", hasMore: false, isLoading: false } : null,
    withFigures,
  };
}

/**
 * @param {Lesson} lesson
 * @returns {[Tone, string, Offer[]]}
 */
function progressOf({ automatic, stage, notes }) {
  const teach = { action: "guide", label: "Teach Rerank step by step" };
  if (!automatic) return ["warn", notes.join(" ") || "Only this page is ranked.", [teach]];
  if (stage !== "done") return ["busy", "Learning how to rank the whole shop…", []];
  const finish = { action: "finish", label: "Rank all matches", primary: true };
  return ["found", "Rerank now knows this site, and can rank all its matches.", [finish]];
}

/**
 * @param {Row} row
 * @param {number} place
 * @param {string} [age] Given if its price is no longer current.
 * @returns {CardModel}
 */
function cardModel(row, place, age = "") {
  const { id, title, link, picture, figure, facts, score, ruled_out, hidden, may_set_aside } = row;
  const shown = Object.entries(facts).slice(0, MOST_FACTS);
  return {
    id,
    title,
    link,
    picture,
    place: score === null || ruled_out ? "" : place.toLocaleString(),
    figure: hidden ? "Hidden" : figure,
    remark: ruled_out && !hidden ? whyLast(row) : age,
    facts: shown.map(([name, text]) => [factName(name), text]),
    priceNote: ruled_out || hidden || !row.price_note ? null : { ...row.price_note, figure: "" },
    isUnsure: score === null && !ruled_out,
    isDimmed: ruled_out || hidden,
    hiding: {
      action: "hide",
      name: id,
      label: `${hidden ? "Undo hiding" : "Hide"} ${title || "this product"}`,
      isOn: hidden,
    },
    settingAside:
      hidden && may_set_aside
        ? wishing({ kind: "set_aside", value: may_set_aside }, `Set aside all ${may_set_aside}`)
        : null,
  };
}

/**
 * The label shows the price, which the shop knows, and the figure goes into the sealed note.
 * @param {CardModel} card
 * @param {Row} row
 * @returns {CardModel}
 */
function withFigureSealed(card, { facts, figure, sold_out }) {
  const priceNote = card.priceNote && { ...card.priceNote, figure };
  return { ...card, figure: sold_out ? "Sold out" : (facts.price ?? ""), isUnsure: false, priceNote };
}

/** @param {Row} row One that fails the ranking's condition. */
function whyLast({ set_aside_as, sold_out }) {
  if (sold_out) return "";
  return typeof set_aside_as === "string" ? set_aside_as || "set aside" : "ruled out";
}

/** @param {string} name */
function factName(name) {
  return { kg: "Weight", litre: "Volume", piece: "Pack", tb: "Capacity" }[name] ?? label(name);
}
