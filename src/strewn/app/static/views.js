// The side of the page that shows: its tabs, the check's remarks and the report.
import { button, byId, make, withCode } from "./dom.js";
import { drawWaiting } from "./line.js";
import { resultAddress } from "./server.js";

const TABS = ["preview", "report", "yaml"];
const FOR_PEOPLE = { gpx: "for a GPS or phone", kmz: "for Google Earth" };
let shownRun;

export function showTab(chosen) {
  for (const name of TABS) {
    Object.assign(byId(`tab-${name}`), { ariaSelected: name === chosen, tabIndex: name === chosen ? 0 : -1 });
    byId(name).hidden = name !== chosen;
  }
  if (chosen === "preview") drawWaiting();
}

TABS.forEach((name, index) => {
  byId(`tab-${name}`).onclick = () => showTab(name);
  byId(`tab-${name}`).onkeydown = ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: TABS.length - 1 }[key];
    if (!step) return;
    const next = TABS[(index + step) % TABS.length];
    showTab(next);
    byId(`tab-${next}`).focus();
  };
});

export function showVerdict({ errors, warnings, yaml }, goTo) {
  const count = (all, word) => `${all.length} ${word}${all.length === 1 ? "" : "s"}`;
  const item = (className) => ({ key, text }) => make("li", { className }, make("span", {}, withCode(text), text.includes("`strewn fetch`") && make("b", {}, " Here, press Fetch or drop a wind file.")), key && button("Show", () => goTo(key), { className: "quiet", ariaLabel: `Show ${key}` }));
  byId("remarks").replaceChildren(...errors.map(item("error")), ...warnings.map(item("doubt")));
  byId("verdict").className = errors.length ? "bad" : "good";
  byId("verdict").textContent = errors.length ? `${count(errors, "mistake")} to mend` : `Ready${warnings.length ? `, with ${count(warnings, "warning")}` : ""}`;
  byId("yaml-text").textContent = yaml;
}

export function showChecking() {
  for (const id of ["remarks", "yaml-text"]) byId(id).replaceChildren();
  Object.assign(byId("verdict"), { className: "", textContent: "Checking…" });
}

// The same run's report is left in place, so that it keeps its scroll and its map.
export function showReport(run) {
  if (!run) byId("report").replaceChildren(make("p", { className: "empty" }, "Press Run, and the report appears here."));
  else if (run.id !== shownRun) drawReport(run);
  shownRun = run?.id;
  if (run) Object.assign(byId("outdated"), { hidden: !run.changed, textContent: run.changed && `${run.changed} has changed since this report. Run again to renew it.` });
}

function drawReport(run) {
  const ending = (name) => name.split(".").at(-1);
  const link = (name, use) => make("a", { href: resultAddress(run.folder, name), download: name.split("/").at(-1) }, name, use && make("small", {}, ` ${use}`));
  const [report, ...files] = run.files;
  const first = files.filter((name) => FOR_PEOPLE[ending(name)]).map((name) => link(name, FOR_PEOPLE[ending(name)]));
  const others = files.filter((name) => !FOR_PEOPLE[ending(name)]).map((name) => link(name));
  const all = make("details", {}, make("summary", {}, `${others.length} more files, in results/${run.folder}`), make("div", { className: "downloads" }, others));
  byId("report").replaceChildren(
    make("p", { id: "outdated", className: "doubt" }),
    make("div", { className: "downloads" }, first, link(report, "to share")),
    make("div", { id: "others" }, all, make("a", { href: resultAddress(run.folder, report), target: "_blank", rel: "noopener" }, "Full page ↗")),
    make("iframe", { title: "Report", src: resultAddress(run.folder, report) }),
  );
}
