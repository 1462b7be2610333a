/** Export and import. An import first shows what it would add and replace. */

import { call } from "../lib/api.js";
import { button, copyable, element } from "../lib/dom.js";
import { permissionsFor } from "../lib/hosts.js";
import { ask } from "../lib/messages.js";
import { report, section } from "./controls.js";

/** It outlasts a redrawing of the page, which a file picker can cause. */
const question = element("div", { className: "import", role: "group", "aria-label": "Import", hidden: true });

/**
 * @param {string} path Of the settings file.
 * @param {Node[]} warnings About that file.
 * @param {() => unknown} imported
 */
export function backup(path, warnings, imported) {
  const picker = element("input", { type: "file", accept: ".toml", hidden: true });
  picker.addEventListener("change", async () => {
    const [chosen] = picker.files ?? [];
    question.hidden = true;
    if (chosen) await report(() => offerImport(chosen, imported), "");
    picker.value = "";
  });
  return section(
    "Export and import",
    "One file holds your settings, rankings, hidden products and the sites that you added. History, ports and the upstream proxy stay on this computer.",
    element(
      "div",
      { className: "row" },
      button("Export…", () => report(exportAll, "Exported")),
      button("Import…", () => picker.click()),
      picker,
    ),
    question,
    element("div", {}, copyable(path), ...warnings),
  );
}

async function exportAll() {
  const { text, left_out: leftOut } = await call("GET", "/api/settings/export");
  const href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  element("a", { href, download: "rerank-settings.toml" }).click();
  if (leftOut.length) throw new Error(`Exported, but without what Rerank cannot read. ${leftOut.join(" ")}`);
}

/**
 * @param {File} chosen
 * @param {() => unknown} imported
 */
async function offerImport(chosen, imported) {
  const file = { name: chosen.name, text: await textOf(chosen) };
  /** @type {ImportChanges} */
  const { adds, replaces, hosts } = await call("POST", "/api/settings/import/preview", file);
  const carryOut = async () => {
    // Asked at once: a browser puts its question only during the click.
    if (hosts.length) chrome.permissions.request(permissionsFor(hosts));
    await call("POST", "/api/settings/import", file);
    question.hidden = true;
    await ask("sync");
    await imported();
  };
  const hasChanges = adds.length + replaces.length > 0;
  const cancel = button(hasChanges ? "Cancel" : "Close", () => (question.hidden = true));
  const agree = button("Yes, import", () => report(carryOut, "Imported"), "primary");
  question.replaceChildren(
    ...listed(`${file.name} would replace:`, replaces),
    ...listed(`${file.name} would add:`, adds),
    element("p", {}, hasChanges ? "Everything else stays." : `All that ${file.name} holds is here already.`),
    element("div", { className: "row" }, cancel, hasChanges && agree),
  );
  question.hidden = false;
  cancel.focus();
}

/**
 * @param {string} title
 * @param {string[]} lines
 */
function listed(title, lines) {
  const items = lines.map((line) => element("li", {}, line));
  return items.length ? [element("strong", {}, title), element("ul", {}, ...items)] : [];
}

/**
 * Windows editors may save UTF-16, or a code page that cannot be told from the bytes.
 * @param {File} file
 */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`${file.name} is not Unicode text. Save the file as UTF-8.`);
  }
}
