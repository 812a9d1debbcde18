// The signs for what is abnormal. Each has its own shape, so that none depends on its colour.

import { h } from "./dom.js";
import { amount, duration, moment } from "./format.js";

const RANK = { alarm: 2, warning: 1 };
export const rank = (level) => RANK[level] ?? 0;
export const worst = (levels) => levels.reduce((a, b) => (rank(b) > rank(a) ? b : a), null);

const SIGNS = {
  alarm: ["M5 .5h6L15.5 5v6L11 15.5H5L.5 11V5z", "M5.3 5.3l5.4 5.4m0-5.4l-5.4 5.4"],
  warning: ["M8 .6l7.9 14.4H.1z", "M8 6v4m0 2.5v.1"],
  stale: ["M8 0l8 8-8 8-8-8z", "M4.8 8h6.4"],
};

export function sign(level, position = {}) {
  if (!SIGNS[level]) return null;
  const [shape, glyph] = SIGNS[level];
  const about = { viewBox: "0 0 16 16", width: 14, height: 14, role: "img", "aria-label": level, class: level };
  return h("svg.sign", { ...about, ...position }, h("path.shape", { d: shape }), h("path.glyph", { d: glyph }));
}

export const badge = (level, text) => h("span.badge", { class: level }, sign(level), text);

/** "alarm", "warning", "stale" or null. A value that was beyond its limit when it went stale keeps its level. */
export const stateOf = (result) => result?.level ?? (result?.stale ? "stale" : null);

/** A result with its signs, or a dash with the reason for having none. */
export function reading(result, quantity, reason = "no value yet") {
  if (!result) return h("span.reading.none", { title: reason }, "–");
  const coverage = result.coverage == null ? "" : `; data coverage ${(result.coverage * 100).toFixed(1)} %`;
  const title = `${result.stale ? "Stale, from" : "At"} ${moment(result.time)} UTC${coverage}`;
  const signs = [sign(result.level), result.stale && sign("stale")];
  return h(
    "span.reading",
    { class: [result.level, result.stale && "old"], title },
    signs,
    h("span", amount(result.value, quantity)),
  );
}

export function dataBadge({ state, age }) {
  if (state === "live") return h("span.quiet", age < 10 ? "Live" : `Last data ${duration(age)} ago`);
  return badge("stale", { none: "No data yet", stale: `Stale for ${duration(age)}`, delayed: "Data delayed" }[state]);
}

export const notice = (level, heading, ...text) =>
  h("div.notice", { class: level, role: "alert" }, sign(level), h("p", h("strong", heading), " ", text));

export const card = (title, properties, ...content) =>
  h("section.card", { key: title, class: properties.class }, h("header", h("h2", title), properties.aside), content);

/** What a watched resource gives, once it has come. An error shows beside the last answer, never silently. */
export const loaded = ({ data, error }, draw) => [
  error && h("p.failure", sign("stale"), ` Not up to date. ${error}`),
  data ? draw(data) : !error && h("p.quiet", "Loading…"),
];

export const table = (heads, rows, className) =>
  h(
    "div.scroll",
    { tabindex: 0 },
    h("table", { class: className }, h("thead", h("tr", heads.map(head))), h("tbody", rows)),
  );

const head = (text) => (text.tag ? text : h("th", { scope: "col" }, text));
