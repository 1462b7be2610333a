/** Keeps a stored value in memory too. A call to storage costs about a tenth of one of the shop's fetches. */

/**
 * Only the background script may change the value, and only through this.
 * @template Value
 * @param {chrome.storage.StorageArea} area
 * @param {string} key
 * @returns {{get(): Promise<Value | undefined>, set(value: Value): Promise<void>}}
 */
export function remembered(area, key) {
  /** @type {Promise<any> | undefined} */
  let known;
  return {
    get: () => (known ??= area.get(key).then((stored) => stored[key])),
    set(value) {
      known = Promise.resolve(value);
      return area.set({ [key]: value });
    },
  };
}
