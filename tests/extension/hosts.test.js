import assert from "node:assert/strict";
import { test } from "node:test";

import { matchesAny, unneededOrigins } from "../../extension/lib/hosts.js";

test("a match pattern takes in any port, and only its stars are wild", () => {
  const patterns = ["*://shop.test/search?*q=*", "*://shop.test/c/*.html"];
  for (const url of ["https://shop.test:8443/search?a=1&q=tea#top", "http://shop.test/c/teas/green.html"])
    assert.ok(matchesAny(url, patterns), url);
  for (const url of ["https://shop.test/searchq=", "https://shop.test/c/xhtml", "https://shopxtest/c/a.html"])
    assert.ok(!matchesAny(url, patterns), url);
});

test("a permission is unneeded only if it touches none of the hosts", () => {
  const needed = [
    "*://*.shop.test/*",
    "https://www.shop.test/*",
    "*://*.a.www.shop.test/*",
    "*://10.0.0.1/*",
  ];
  const unneeded = ["*://*.myshop.test/*", "*://*.api.shop.test/*", "*://110.0.0.1/*"];
  const forAll = ["*://*/*", "<all_urls>"];
  const hosts = ["www.shop.test:8443", "10.0.0.1"];
  assert.deepEqual(unneededOrigins([...needed, ...unneeded, ...forAll], hosts), unneeded);
});
