// What the control API sends and takes. docs/control-api.md describes the routes.

interface Pairing {
  port: number;
  token: string;
  /** The browser was started by `rerank browse`, which has already pointed it at the proxy. */
  managed?: boolean;
}

interface ProxyState {
  /** Differs each time that the proxy starts. */
  run: string;
  port: number;
  /** What is turned on, each as `host` or `host:port`. */
  hosts: string[];
  /** Where the bar may show. An app's pages can be on another host than its searches. */
  page_hosts: string[];
  /** The DNS names among the hosts, which need a certificate. */
  names: string[];
  confirmed: string[];
  certificate: string;
  upstream: string | null;
  system_proxy: boolean;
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
}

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
  can_continue: boolean;
  doubts: string[];
  rows: Row[];
}

/** A page, as the API is told of it. */
interface AboutPage {
  url: string;
  view: string | null;
}

interface Preview {
  rows: Row[];
  error: { message: string; position: number } | null;
}

interface LessonDraft {
  examples: { range: boolean; sort: boolean; page: boolean };
  fields: string[];
  rows: (Omit<Row, "score"> & { texts: Record<string, string> })[];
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
}

type Limit = "per_second" | "burst" | "parallel" | "budget" | "per_day" | "freshness_minutes";

type SiteChanges = { enabled?: boolean; formula?: string | null } & Partial<Record<Limit, number | null>>;

interface SiteEntry extends SiteFacts {
  bundled: boolean;
  chosen: SiteChanges;
  usual: Record<Limit, number>;
}

interface Overview {
  general: Record<"freshness_minutes" | "retention_days" | "cache_megabytes", number>;
  rankings: Record<string, string>;
  sites: SiteEntry[];
  problems: string[];
  path: string;
}

// What the extension's own parts tell each other.

/** How this browser stands with the proxy. */
interface Link {
  status: "up" | "down" | "unpaired";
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

type Tone = "good" | "warn" | "busy" | "quiet";

interface Offer {
  action: string;
  label: string;
  primary?: boolean;
}

interface Summary {
  tone: Tone;
  badge: string;
  headline: string;
  detail: string;
  notes: string[];
  offers: Offer[];
}

/** All that the bar in a page shows. */
interface BarModel extends Summary {
  view: string;
  rows: (Row & { scoreText: string; valuesText: string })[];
}

interface PageStatus {
  model: BarModel | null;
  lesson: Lesson | null;
}
