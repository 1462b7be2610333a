// What the control API tells only the popup and the options page. These add to the shapes in types.d.ts.

interface Field {
  /** What the user calls it. Wishes go by `name`, and a formula may use either. */
  called: string;
  unit: string;
  /** A pack size, which is no field of the site's profile. */
  derived: boolean;
}

interface Site {
  hidden: { id: string; title: string }[];
  /** The words or category that the search's wishes belong to. Empty away from any search. */
  topic: string;
  /** The shop's, and then the search's. */
  wishes: WordedWish[];
  /** Such as `price / kg`, for each size that the search can be ranked by. */
  unit_prices: Field[];
  /** `member_price` and `multibuy_price`, where some row of the search has them. */
  deals: string[];
}

/** All that the user has said of a search's order. */
interface Wanted {
  /** Null is the default: Best buy, where rows have a price. */
  formula: string | null;
  wishes: Wish[];
}
