/** The other way to carry a site's traffic. Nothing is missing without it, so it is never a warning. */

import { currentPairing, useProxy } from "../lib/api.js";
import { button, copyable, element, toggle } from "../lib/dom.js";
import { ask } from "../lib/messages.js";
import { report, section } from "./controls.js";

const IS_FIREFOX = location.protocol === "moz-extension:";

/** @param {Link} link */
export async function otherWay(link) {
  const { proxied = false, managed = false } = (await currentPairing()) ?? {};
  const label = "Use the proxy and certificate";
  const standing = element("span", { className: "quiet" });
  const steps = element(
    "div",
    { className: "steps" },
    ...(link.state ? importSteps(link.state.certificate) : []),
  );
  /** @type {(isOn: boolean, link: Link) => void} */
  const show = (isOn, { trusted, refusal }) => {
    const where = trusted.length ? `In use for ${trusted.join(", ")}.` : "No site uses it yet.";
    standing.textContent = isOn ? (refusal ?? where) : "Off. The extension does all the work itself.";
    steps.hidden = !isOn || managed || Boolean(refusal);
  };
  const power = toggle(label, proxied, (isOn) =>
    report(async () => {
      await useProxy(isOn);
      show(isOn, await ask("sync", { recheck: true }));
    }),
  );
  power.disabled = managed;
  show(proxied, link);
  const words = element("span", { className: "grow" }, element("strong", {}, label), standing);
  return section(
    "The other way",
    "You do not need this. If this browser trusts Rerank’s certificate, the sites that it names can go " +
      "through Rerank’s proxy, and their pages arrive already in your order.",
    element("div", { className: "site" }, power, words),
    steps,
  );
}

/** @param {string} path */
function importSteps(path) {
  const step = (/** @type {string} */ words, /** @type {Node[]} */ ...controls) =>
    element("li", {}, element("p", {}, words), ...controls);
  const openManager = () => chrome.tabs.create({ url: "chrome://certificate-manager/localcerts/usercerts" });
  // Firefox lets no extension open its settings, and an address to copy would push out the path.
  const clicks = IS_FIREFOX
    ? [
        step(
          "In Firefox’s own settings, search for “certificates”. Click View Certificates, " +
            "or else Advanced settings and then Manage certificates.",
        ),
        step("Under Authorities click Import, paste the path, and click Open."),
        step("Tick “Trust this CA to identify websites”, and click OK."),
      ]
    : [
        step(
          "Beside Trusted Certificates click Import, paste the path, and click Open.",
          button("Open certificate settings", openManager),
        ),
      ];
  const copy = step(
    "Copy the certificate’s path. It was made on this computer, for the sites that are on now.",
    copyable(path),
  );
  const later =
    "For a site that you turn on later, import it again. " +
    "To undo all this, switch it off here, and then delete every “Rerank on this computer” from that list.";
  return [
    element("ol", {}, copy, ...clicks, step("Reload the site.")),
    element("p", { className: "quiet" }, later),
  ];
}
