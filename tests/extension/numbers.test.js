import assert from "node:assert/strict";
import { test } from "node:test";

import { numberIn, numberText, wholeNumberIn } from "../../extension/lib/numbers.js";

const CLEAR = {
  "4,5": 4.5,
  4.5: 4.5,
  "4,": 4,
  ",5": 0.5,
  "0,125": 0.125,
  "1.000,5": 1000.5,
  "1,000.50": 1000.5,
  "1,234,567": 1234567,
  "1.234.567": 1234567,
  "12,34,567": 1234567,
  "1\u00a0000,5": 1000.5,
  "1'000": 1000,
  "£5": 5,
  " 4,99 €": 4.99,
  "−3": -3,
  "１２．５": 12.5,
  "1e-7": 1e-7,
};

for (const language of ["en-GB", "de-DE"]) {
  test(`a clear number is the same in ${language}`, () => {
    for (const [typed, number] of Object.entries(CLEAR))
      assert.equal(numberIn(typed, language), number, typed);
  });

  test(`what is no number is not guessed at in ${language}`, () => {
    for (const typed of ["", "-", ",", "5-10", "10k", "1,2,3", "1.000.5", "4 5", "0x10", "Infinity"]) {
      assert.equal(numberIn(typed, language), NaN, typed);
    }
  });

  test(`what is shown is read back in ${language}`, () => {
    for (const number of [1.125, -0.5, 1000, 1.5e-7]) {
      assert.equal(numberIn(numberText(number, language), language), number);
    }
  });
}

test("the language decides only where a text has two readings", () => {
  const readings = (language) => ["1,250", "1.250"].map((typed) => numberIn(typed, language));
  assert.deepEqual(readings("en-GB"), [1250, 1.25]);
  assert.deepEqual(readings("de-DE"), [1.25, 1250]);
});

test("a whole number has one reading", () => {
  assert.deepEqual(["1,000", "1.000", "2.500", "7", "0,5"].map(wholeNumberIn), [1000, 1000, 2500, 7, 0.5]);
});
