/**
 * Has the background script do something, which then gets done even if the popup closes.
 * @param {string} type
 * @param {object} [details]
 * @returns {Promise<any>}
 */
export async function ask(type, details) {
  const { value, error } = await chrome.runtime.sendMessage({ type, ...details });
  if (error) throw new Error(error);
  return value;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
