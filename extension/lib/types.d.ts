// What the control API sends and takes. docs/reference/control-api.md describes the routes.

interface Pairing {
  port: number;
  token: string;
  /** The browser was started by `rerank browse`, which has already pointed it at the proxy. */
  managed?: boolean;
}

/** Why Rerank cannot be called. */
type Trouble = "down" | "unpaired" | "old-extension" | "old-rerank";

interface ApiCall {
  method: string;
  path: string;
  body?: object;
  timeoutMs?: number;
  isPrivate: boolean;
}

interface ProxyState {
  /** There are alerts that no browser has shown. */
  has_alerts: boolean;
  /** Differs each time that the proxy starts. */
  run: string;
  port: number;
  /** What is turned on, each as `host` or `host:port`. */
  hosts: string[];
  /** Where the bar may show. An app's pages can be on another host than its searches. */
  page_hosts: string[];
  /** Match patterns for the addresses that may be pages of results. */
  search_pages: { matches: string[]; excludeMatches: string[] }[];
  /** The hosts that are being learnt. */
  /** The most seconds that a page waits for its ranking. */
  wait: number;
  /** The DNS names among the hosts, which need a certificate. */
  names: string[];
  confirmed: string[];
  certificate: string;
  upstream: string | null;
  system_proxy: boolean;
  /** What is not being kept on disk, and why. */
  unsaved: string[];
}

interface Field {
  name: string;
  /** Null until a value has been seen. */
  spread: number | null;
  choices: string[];
  is_date: boolean;
}

interface Ranking {
  name: string;
  formula: string;
  saved: boolean;
  chosen: boolean;
}

/** Only Rerank makes a formula of these. */
interface Wish {
  kind:
    | "require"
    | "avoid"
    | "prefer"
    | "at_least"
    | "at_most"
    | "thing"
    | "bring_in"
    | "set_aside"
    | "measure"
    | "deal";
  value: string | number;
  /** For a bound: a field, or one over another. */
  of?: string;
  /** It holds for every search in the shop, and not for these words in every shop. */
  for_shop?: boolean;
}

interface WordedWish extends Wish {
  text: string;
}

/** What a ranking has made of all the matches that are known. */
interface Kinds {
  /** What Best buy looks for. Empty if it takes every kind, or is not the ranking. */
  thing: string;
  /** Of the matches that meet the conditions: how many have a score, and how many have none. */
  ranked: number;
  unscored: number;
  /** The commonest first. An empty name counts those whose kind is unknown. */
  set_aside: { kind: string; count: number }[];
  /** A bound on the size, where the best is a far larger pack than is usual. */
  usual_sizes: WordedWish | null;
  /** Those of this search. */
  wishes: WordedWish[];
  /** More matches have shown that Best buy needs another thing or measure. A reload takes them. */
  is_mistaken: boolean;
}

interface SiteFacts {
  name: string;
  title: string;
  caveat: string;
  page_hosts: string[];
  on: boolean;
}

interface Site extends SiteFacts {
  hosts: string[];
  formula: string | null;
  fields: Field[];
  rankings: Ranking[];
  pause: { until: number; reason: string } | null;
}

interface Row {
  id: string;
  title: string;
  link: string;
  score: number | null;
  /** The values behind the score. A choice or a date is text. */
  values: Record<string, number | string>;
  /** What it is ranked by, as a shopper would write it. For a row without a score, the reason. */
  figure: string;
  /** Each of its values and sizes, with its unit. */
  facts: Record<string, string>;
  picture: string;
  /** It fails the ranking's condition, or was hidden when the page was ranked. */
  ruled_out: boolean;
  /** Its figure then says so. */
  sold_out: boolean;
  /** When the site last showed these values, in seconds since 1970. */
  seen?: number | null;
  /** The user has hidden it. */
  hidden: boolean;
  /** Its kind if it is set aside, which is empty where the kind is unknown. */
  set_aside_as?: string | null;
  /** Its kind, if the user may set that aside. */
  may_set_aside?: string;
  price_note?: PriceNote | null;
}

/** What earlier visits say of a row's price. Every row has one if prices are kept, though its text be empty. */
interface PriceNote {
  tone: "good" | "warn" | "quiet";
  text: string;
  detail: string;
  chart: {
    box: string;
    shapes: [tag: string, look: string, attributes: Record<string, string | number>, text: string][];
    summary: string;
  } | null;
}

/** With the card's figure, if that rests on earlier visits too. */
type CardNote = PriceNote & { figure: string };

type ViewState =
  "exact" | "partial" | "searching" | "site-order" | "site-sort" | "no-ranking" | "unreadable" | "paused";

/** One results page, as the proxy served it. */
interface View {
  id: string;
  site: string;
  state: ViewState;
  formula: string | null;
  /** The formula's name, if it has one. */
  ranking: string | null;
  proven: number;
  shown: number;
  total: number | null;
  unranked: number | null;
  requests: number;
  reason: string | null;
  better_rows: number;
  late_rows: number;
  can_continue: boolean;
  doubts: string[];
  /** The ranked rows of the page, and of all that was loaded into it since. */
  rows: Row[];
  /** How many of them each answer brought. */
  parts: number[];
  /** How many of the leading rows were written into the site's answers. */
  in_page: number;
  moved: boolean;
  /** How many rows the earlier pages hold. */
  offset: number;
  exact_total: boolean;
  looked_at: number;
  scoreless: number;
  /** Up to so many matches, one budget can see them all. */
  certain_within: number | null;
  has_more: boolean;
  loading_more: boolean;
  /** The user chose Rerank's own list for this search. */
  own_list: boolean;
  /** The user may be signed in, and the rows from other pages are as a guest is shown them. */
  guest_prices: boolean;
  /** For how many seconds a row's values count as current. */
  fresh_for: number;
  /** Those of its address without which the site gives the same page. */
  idle_parameters: string[];
  /** When its answer was asked for, in seconds since 1970. */
  opened: number;
  /** Loading it again might repeat an action. */
  may_act: boolean;
  /** The site's ranking has changed since the page was served. */
  outdated: boolean;
  is_empty: boolean;
  /** The ranking's score, without wishes and conditions. */
  score: string | null;
  kinds: Kinds | null;
  /** Another shop can be searched for the same words. */
  can_compare: boolean;
  can_watch: boolean;
  /** The search's wishes, unless all were made in this shop. `kinds` and `conditions` then leave them out. */
  foreign_wishes: WordedWish[];
  /** The score and the condition in words, where they have any. */
  title: string | null;
  conditions: string | null;
  rankings: { name: string; formula: string; chosen: boolean }[];
  /** How many products are hidden on the site. */
  hidden: number;
}

/** A page, as the API is told of it. */
interface AboutPage {
  url: string;
  view: string | null;
  named_only?: boolean;
}

interface Preview {
  rows: Row[];
  error: { message: string; position: number } | null;
  warnings?: string[];
}

interface LessonDraft {
  examples: { range: boolean; sort: boolean; page: boolean };
  fields: string[];
  /** For each renamed value that has a role, the role: `price`, say. */
  roles: Record<string, string>;
  /** The pack sizes that are read without a field. */
  sizes: Record<string, number[]>;
  rows: (Sought & { texts: Record<string, string> })[];
  rows_selector: string | null;
  value_selectors: Record<string, string>;
}

/** A site that is being learnt. */
interface Lesson {
  name: string;
  stage: "watching" | "testing" | "done";
  busy: boolean;
  requests: number;
  notes: string[];
  draft: LessonDraft | null;
  /** It began with “Rank this page”, and needs no guide so far. */
  automatic: boolean;
  /** The proxy waits to see the page's own request. */
  wants_page: string | null;
  /** Rerank waits to see the requests of the page's scripts. The number is the size of the page as it got it. */
  wants_reload: number | null;
  /** Once the site is learnt: where the same rows can be loaded again with no parameter that might act. */
  harmless_address: string | null;
  page: RankedAtOnce | null;
}

/** The rows of the page on which a lesson began, best first. */
interface RankedAtOnce {
  name: string;
  formula: string;
  ranking: string | null;
  rankings: View["rankings"];
  /** When the page was taken, in seconds since 1970. */
  taken_at: number;
  rows_selector: string | null;
  rows: (Omit<Row, "ruled_out" | "hidden"> & { passes: boolean })[];
}

type Limit = "per_second" | "burst" | "parallel" | "budget" | "per_day" | "freshness_minutes";

type SiteChanges = { enabled?: boolean; formula?: string | null } & Partial<Record<Limit, number | null>>;

interface SiteEntry extends SiteFacts {
  bundled: boolean;
  chosen: SiteChanges;
  /** The chosen formula, by its name if it has one. */
  ranking: string | null;
  usual: Record<Limit, number>;
}

interface ImportChanges {
  adds: string[];
  replaces: string[];
  /** Those of the file's sites that will be on. */
  hosts: string[];
}

interface Overview {
  general: Record<"freshness_minutes" | "retention_days" | "cache_megabytes", number> & {
    keep_prices: boolean;
  };
  rankings: Record<string, string>;
  sites: SiteEntry[];
  problems: string[];
  /** The same problems, each with the place of its cause. */
  warnings: SettingsWarning[];
  path: string;
}

interface SettingsWarning {
  place: "page" | "sites" | "history" | "file" | `site ${string}` | `ranking ${string}`;
  text: string;
  file: string | null;
}

// What the extension's own parts tell each other.

/** How this browser stands with the proxy. */
interface Link {
  status: "up" | Trouble;
  state: ProxyState | null;
  /** The names for which this very browser accepts the certificate. */
  trusted: string[];
  /** Why traffic cannot be sent to the proxy. */
  refusal: string | null;
}

interface Routes {
  port: number;
  hosts: string[];
  names: string[];
  trusted: string[];
}

/** Proven, the best found, in need of the user, at work, and not ranking. */
type Tone = "good" | "found" | "warn" | "busy" | "quiet";

interface Offer {
  action: string;
  label: string;
  /** The ranking or the row that it is about. */
  name?: string;
  /** For the action "wish": what it wishes for, or takes back if it is on. */
  wish?: Wish;
  /** Says more than the label, and is what a screen reader reads. */
  hint?: string;
  primary?: boolean;
  /** Only for a button that is either on or off. */
  isOn?: boolean;
}

/** What the bar tells of other shops. All but `offers` is kept from this shop's scripts. */
interface Elsewhere {
  offers: Offer[];
  hint: string;
  isBetter: boolean;
  wishes: Offer[];
}

interface Summary {
  tone: Tone;
  badge: string;
  headline: string;
  detail: string;
  offers: Offer[];
  rankings: Offer[];
  /** Those that are offered because of earlier visits. They are kept from the shop's scripts. */
  sealedRankings?: Offer[];
  /** The search's wishes and the kinds that are set aside, each with its buttons. */
  kinds: Offer[][];
  elsewhere?: Elsewhere;
  /** These three are behind “Details”. */
  notes: string[];
  technical: string[];
  choices: Offer[];
}

/** What can be recognised of a row on screen. */
type Sought = Pick<Row, "id" | "title" | "link" | "values">;

/** What the user sees of a view's rows. */
interface OnScreen {
  /** "mixed" is the ranked order among many rows that are not ranked, and "list" is Rerank's own. */
  order: "ranked" | "mixed" | "list" | "other" | "unknown";
  /** The stretch of the rows that is there. */
  from: number;
  to: number;
}

interface Situation {
  screen: OnScreen;
  /** The site's own page shows the ranked order, whatever lies over it. */
  isInPlace: boolean;
  isFromWorker: boolean;
  /** The ranking came only after the site's own page had been let through. */
  isLate: boolean;
}

/** A row, as a label on the site's card or as a card in Rerank's own list. */
interface CardModel extends Pick<Row, "id" | "title" | "link" | "picture" | "figure"> {
  place: string;
  remark: string;
  facts: [string, string][];
  isUnsure: boolean;
  isDimmed: boolean;
  priceNote: CardNote | null;
  /** Hides the product, or brings it back. */
  hiding: Offer | null;
  /** For a product that was just hidden: sets its whole kind aside. */
  settingAside: Offer | null;
}

interface ListModel {
  title: string;
  why: string;
  hasMore: boolean;
  isLoading: boolean;
}

/** All that Rerank draws in a results page. */
interface BarModel {
  summary: Summary;
  cards: CardModel[];
  list: ListModel | null;
  withFigures: boolean;
}
