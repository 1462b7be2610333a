/** Numbers as people type them. A browser's own number box will not do: Chromium's makes 45 of 4,5. */

import { element } from "./dom.js";

const AROUND = /^[\s\p{Sc}]+|[\s\p{Sc}]+$/gu;
const GROUPED = /^[1-9]\d{0,2}([.,'’ ])(?:\d{2,3}\1)*\d{3}$/;

/**
 * Either mark may be the decimal one. Only for such as 1,000 and 1.000 does the user's language decide.
 * @param {string} typed
 * @param {string} [language]
 * @returns {number} NaN if the text is no number.
 */
export function numberIn(typed, language) {
  const text = typed.normalize("NFKC").replace(AROUND, "").replace(/^[−–]/, "-");
  if (/^-?\d+(\.\d+)?e[+-]?\d+$/.test(text)) return Number(text);
  const [sign, digits] = text.startsWith("-") ? [-1, text.slice(1)] : [1, text];
  const isGrouped = GROUPED.test(digits) && digits.split(decimalMark(language)).length !== 2;
  const [, whole = digits, mark = "", fraction = ""] = (!isGrouped && /^(.*)([.,])(\d*)$/.exec(digits)) || [];
  const isWhole = /^\d*$/.test(whole) || (GROUPED.test(whole) && !(mark && whole.includes(mark)));
  return isWhole && whole + fraction ? sign * Number(`${whole.replace(/\D/g, "")}.${fraction}`) : NaN;
}

/**
 * Where only a whole number will do, 1,000 and 1.000 are a thousand in every language.
 * @param {string} typed
 */
export function wholeNumberIn(typed) {
  const readings = ["en", "de"].map((language) => numberIn(typed, language));
  return Math.max(...readings);
}

/**
 * A number as `numberIn` reads it back.
 * @param {number | string} number
 * @param {string} [language]
 */
export function numberText(number, language) {
  const text = String(number);
  return text.includes("e") ? text : text.replace(".", decimalMark(language));
}

/**
 * A box that is invalid while it holds anything but a number.
 * @param {string} placeholder
 */
export function numberBox(placeholder) {
  const box = element("input", { type: "text", inputMode: "decimal", placeholder });
  box.addEventListener("input", () => {
    const isNumber = !box.value.trim() || Number.isFinite(numberIn(box.value));
    box.setCustomValidity(isNumber ? "" : `Type a number, such as ${numberText(4.5)}.`);
  });
  return box;
}

/** @param {string} [language] */
function decimalMark(language) {
  return (1.5).toLocaleString(language).includes(",") ? "," : ".";
}
