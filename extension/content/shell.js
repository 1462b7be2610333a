// What the scripts in a page share. Browsers load them as classic scripts, in one scope of their own.
/* exported ask, make, pressable, openShell, Overlays */

/**
 * @param {string} type
 * @param {object} [details]
 * @returns {Promise<any>}
 */
async function ask(type, details) {
  const { value, error } = await chrome.runtime.sendMessage({ type, url: location.href, ...details });
  if (error) throw new Error(error);
  return value;
}

/**
 * Strings only ever become text nodes.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function make(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/**
 * A button that only a person can press: the site's scripts can reach into the bar.
 * @param {string} label
 * @param {string} className
 * @param {() => unknown} pressed
 */
function pressable(label, className, pressed) {
  const button = make("button", className, label);
  button.type = "button";
  button.addEventListener("click", (event) => event.isTrusted && pressed());
  return button;
}

/**
 * A shadow root outside the body, where neither the site's styles nor its framework will touch it.
 * @param {string} name
 */
async function openShell(name) {
  const host = document.createElement(name);
  const root = host.attachShadow({ mode: "open" });
  // In Firefox a style element would be subject to the site's Content-Security-Policy.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(await ask("style"));
  root.adoptedStyleSheets = [sheet];
  document.documentElement.append(host);
  return root;
}

/**
 * Lays something of ours over an element of the page, which is left as it is.
 * @param {HTMLElement} overlay
 * @param {Element} target
 * @param {DOMRect} origin Where the overlay's layer is.
 */
function place(overlay, target, origin) {
  const { left, top, width, height } = target.getBoundingClientRect();
  overlay.hidden = !width && !height;
  Object.assign(overlay.style, {
    left: `${left - origin.left}px`,
    top: `${top - origin.top}px`,
    width: `${width}px`,
    height: `${height}px`,
  });
}

/** A layer of boxes that follow elements of the page as it scrolls and reflows. */
class Overlays {
  layer = make("div", "overlays");
  /** @type {[HTMLElement, Element][]} */
  #pairs = [];
  #scheduled = false;

  constructor() {
    const follow = () => {
      if (this.#scheduled || !this.#pairs.length) return;
      this.#scheduled = true;
      requestAnimationFrame(() => this.#arrange());
    };
    addEventListener("scroll", follow, { capture: true, passive: true });
    addEventListener("resize", follow);
    new ResizeObserver(follow).observe(document.body);
  }

  /** @param {[HTMLElement, Element][]} pairs Each box, and the element that it lies over. */
  show(pairs) {
    this.#pairs = pairs;
    this.layer.replaceChildren(...pairs.map(([box]) => box));
    this.#arrange();
  }

  #arrange() {
    this.#scheduled = false;
    const origin = this.layer.getBoundingClientRect();
    for (const [box, target] of this.#pairs) place(box, target, origin);
  }
}
