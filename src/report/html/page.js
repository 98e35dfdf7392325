"use strict";

/** Only this many findings are in the page at first, which keeps it quick with any number. */
const PAGE = 100;
const MOST_LOCATIONS = 12;
const MOST_LINKS = 4;
const SEVERITIES = ["error", "warning", "note"];

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("report").textContent);
/** @type {object[]} */
let matches = [];

/** Strings become text nodes, so no name can act as markup.
 * @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

/** @type {(total: number, noun: string) => string} */
const count = (total, noun) => `${total.toLocaleString("en")} ${noun}${total === 1 ? "" : "s"}`;
/** @type {(text: string) => (Node | string)[]} */
const withCode = (text) => text.split("`").map((part, at) => (at % 2 ? element("code", "", part) : part));
/** @type {(location: any) => string} */
const unitOf = (location) => (location.member ? `${location.path}(${location.member})` : location.path);
/** @type {(location: any) => string} */
const lineOf = (location) => [location.file, location.line].filter(Boolean).join(":");

/** The links that have the fault, or else its target.
 * @type {(finding: any) => string} */
function scopeOf({ outputs, link, target }) {
  if (outputs.length > MOST_LINKS) return `${outputs.slice(0, MOST_LINKS - 1).join(", ")} and ${outputs.length - MOST_LINKS + 1} more`;
  return outputs.join(", ") || (report.links[link]?.output ?? target ?? "");
}

/** @type {(finding: any) => HTMLElement} */
function card(finding) {
  const row = (/** @type {string[]} */ ...cells) => element("tr", "", ...cells.map((cell, at) => element(at ? "td" : "th", "", cell)));
  const rows = finding.locations.slice(0, MOST_LOCATIONS).map((location) => row(location.role, unitOf(location), lineOf(location)));
  if (finding.locations.length > MOST_LOCATIONS) rows.push(row("", `and ${finding.locations.length - MOST_LOCATIONS} more`));
  return element("article", finding.severity,
    element("span", "scope", scopeOf(finding)),
    element("span", "rule", `${finding.severity}[${finding.rule}]`),
    element("p", "message", ...withCode(finding.message)),
    element("table", "", ...rows),
    ...(finding.details ?? []).map((line) => element("p", "detail", line)),
    element("p", "", "Help: ", ...withCode(finding.help)));
}

function showMore() {
  const list = byId("findings");
  list.append(...matches.slice(list.children.length, list.children.length + PAGE).map(card));
  byId("more").hidden = list.children.length === matches.length;
  byId("shown").textContent = `${matches.length.toLocaleString("en")} of ${count(report.findings.length, "finding")} match`;
}

function filter() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const rule = byId("rule").value;
  const wanted = new Set(SEVERITIES.filter((severity) => byId(severity).checked));
  matches = report.findings.filter((finding) =>
    wanted.has(finding.severity) && (!rule || finding.rule === rule) && words.every((word) => finding.text.includes(word)));
  byId("findings").replaceChildren();
  showMore();
}

function showSummary() {
  const { summary, links = [] } = report;
  const totals = SEVERITIES.map((severity) => element("span", summary[`${severity}s`] ? severity : "", count(summary[`${severity}s`], severity)));
  const needs = summary.needs.length ? `; needs ${summary.needs.join(" ")}` : "";
  byId("summary").append(totals[0], ", ", totals[1], ", ", totals[2], ` in ${count(summary.units, "object")}${needs}`);
  const outcome = (/** @type {any} */ link) => (link.succeeds === null ? `cannot be foreseen: ${link.reason}` : link.succeeds ? "succeeds" : "fails");
  const verdicts = links.map((link) => `${link.output}: the link with ${link.linker} ${outcome(link)}`);
  for (const line of [...verdicts, ...summary.remarks]) byId("remarks").append(element("li", "", line));
}

const rules = new Map();
for (const finding of report.findings) {
  const places = finding.locations.map((location) => `${unitOf(location)} ${lineOf(location)}`);
  finding.text = [finding.rule, finding.symbol, finding.name, finding.message].concat(places, finding.outputs).join(" ").toLowerCase();
  rules.set(finding.rule, (rules.get(finding.rule) ?? 0) + 1);
}
for (const [rule, total] of [...rules].sort()) byId("rule").append(new Option(`${rule} (${total})`, rule));
byId("note").checked = report.summary.errors + report.summary.warnings === 0;
byId("dependencies").hidden = !byId("picture").firstChild;
byId("filters").addEventListener("input", filter);
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", showMore);
byId("picture").addEventListener("click", (event) => {
  const path = event.target.closest(".node")?.querySelector("title").textContent;
  if (!path) return;
  byId("search").value = path;
  filter();
  byId("search").scrollIntoView();
});
showSummary();
filter();
