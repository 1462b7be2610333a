/** The browser's permissions for shops that Rerank no longer has. */

import { button, element } from "../lib/dom.js";
import { unneededOrigins } from "../lib/hosts.js";
import { report } from "./controls.js";

/**
 * Gives back what a site was allowed, but for what another that is on still needs.
 * @param {SiteEntry} removed
 * @param {SiteEntry[]} remaining
 */
export async function giveBack(removed, remaining) {
  const unneeded = await grantedBeyond(remaining.filter(({ on }) => on));
  const unrelated = unneededOrigins(unneeded, removed.page_hosts);
  const origins = unneeded.filter((origin) => !unrelated.includes(origin));
  if (origins.length) await chrome.permissions.remove({ origins });
}

/**
 * A row for each host that is allowed and is no site's, as after `rerank sites remove` or a lesson given up.
 * @param {SiteEntry[]} sites
 */
export async function leftovers(sites) {
  return (await grantedBeyond(sites)).map((origin) => {
    const host = origin.split("/")[2].replace("*.", "");
    const words = element(
      "span",
      { className: "grow" },
      element("strong", {}, host),
      element("span", { className: "quiet" }, "The browser allows Rerank here, but Rerank has no such site."),
    );
    const takeBack = button("Take back", async () => {
      if (await report(() => chrome.permissions.remove({ origins: [origin] }), "Taken back")) row.remove();
    });
    takeBack.setAttribute("aria-label", `Take back the permission for ${host}`);
    const row = element("div", { className: "row" }, words, takeBack);
    return row;
  });
}

/**
 * What the manifest itself asks for cannot be given back.
 * @param {SiteEntry[]} sites
 */
async function grantedBeyond(sites) {
  const { origins = [] } = await chrome.permissions.getAll();
  const fixed = chrome.runtime.getManifest().host_permissions ?? [];
  return unneededOrigins(
    origins.filter((origin) => !fixed.includes(origin)),
    sites.flatMap(({ page_hosts }) => page_hosts),
  );
}
