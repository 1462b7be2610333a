/** A profile's hosts, `host` or `host:port`, in the forms that the browser wants. */

/** @param {string} host */
export function nameOf(host) {
  return host.replace(/:\d+$/, "");
}

/** @param {string} name */
export function isAddress(name) {
  return /^[\d.]+$|^\[/.test(name);
}

/**
 * @param {string} url
 * @param {string[]} hosts
 */
export function isListed(url, hosts) {
  const { hostname, port, protocol } = new URL(url);
  const usual = protocol === "https:" ? 443 : 80;
  return hosts.includes(hostname) || hosts.includes(`${hostname}:${port || usual}`);
}

/**
 * The pages that get the bar.
 * @param {string} host
 */
export function pagePattern(host) {
  return `*://${nameOf(host)}/*`;
}

/**
 * The permissions to ask for. Subdomains are among them, because the trust check goes to one.
 * @param {string[]} hosts
 */
export function permissionsFor(hosts) {
  const origins = hosts.map(nameOf).map((name) => pagePattern(isAddress(name) ? name : `*.${name}`));
  return { origins: [...new Set(origins)] };
}

/**
 * Those of the browser's permissions that neither cover one of these hosts nor lie within its own. One for
 * all sites is the user's own choice, and is never among them.
 * @param {string[]} origins Match patterns.
 * @param {string[]} hosts
 */
export function unneededOrigins(origins, hosts) {
  const isWithin = (/** @type {string} */ inner, /** @type {string} */ outer) =>
    `.${inner}`.endsWith(`.${outer}`);
  return origins.filter((origin) => {
    const name = /^(?:\*|https?):\/\/(?:\*\.)?([^*/]+)\//.exec(origin)?.[1];
    return name && !hosts.map(nameOf).some((host) => isWithin(host, name) || isWithin(name, host));
  });
}

/**
 * Whether an address fits one of a browser's match patterns, which take in every port.
 * @param {string} url
 * @param {string[]} patterns
 */
export function matchesAny(url, patterns) {
  const { protocol, hostname, pathname, search } = new URL(url);
  const address = `${protocol}//${hostname}${pathname}${search}`;
  const asRegExp = (/** @type {string} */ pattern) =>
    pattern.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*");
  return patterns.some((pattern) => new RegExp(`^${asRegExp(pattern)}$`).test(address));
}
