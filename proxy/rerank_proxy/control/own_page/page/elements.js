// Everything on the page is built here. A string always becomes a text node, so site text stays text.

const SVG = "http://www.w3.org/2000/svg";

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(SVG, tag), attributes, children);

export const byId = (id) => document.getElementById(id);

export const counted = (number, noun, plural = `${noun}s`) =>
  `${number.toLocaleString("en")} ${number === 1 ? noun : plural}`;

/** Years and other short numbers read better without a separator, unless they stand among long ones. */
export function numberText(value, digits = 6, largest = value) {
  const size = Math.abs(value);
  return value.toLocaleString("en", {
    maximumSignificantDigits: Math.min(21, Math.max(digits, Math.ceil(Math.log10(size + 1)))),
    useGrouping: Math.max(size, largest) >= 10000,
  });
}

export const joined = (names) => new Intl.ListFormat("en-GB").format(names);

export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

export const isWeb = (link) => /^https?:\/\//i.test(link);

/** A link to a product, if its address is on the web. */
export function productLink(link, attributes, ...children) {
  const opening = isWeb(link) && { href: link, target: "_blank", rel: "noreferrer" };
  return html(opening ? "a" : "span", { ...attributes, ...opening }, ...children);
}

/** A link to a product's chart. */
export function chartLink({ link, title, shop }) {
  const href = `prices.html#${new URLSearchParams({ product: isWeb(link) ? link : title })}`;
  const name = `Price history of ${title} at ${shop}`;
  return html("a", { href, class: "to-chart", title: "Price history", "aria-label": name });
}

const drawn = new WeakMap();

/** Draws only the items that have changed, so that a click or the focus is not lost while results arrive. */
export function fill(parent, items, draw) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  for (const [index, item] of items.entries()) {
    const [old, state] = [parent.children[index], JSON.stringify(item)];
    if (old && drawn.get(old) === state) continue;
    const node = draw(item, index);
    drawn.set(node, state);
    if (old) old.replaceWith(node);
    else parent.append(node);
  }
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  if (focused) parent.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}
