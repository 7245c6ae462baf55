// Follows a run or a fetch until it ends.
import { byId, make, unseen } from "./dom.js";
import { call } from "./server.js";

const POLL_MS = 300;
const TITLES = {
  run: { working: "Running", done: "The run is finished", failed: "The run failed", cancelled: "Cancelled. The next run goes on from here" },
  fetch: { working: "Fetching winds and terrain", done: "The fetch is finished", failed: "Nothing was fetched", cancelled: "Cancelled" },
};

function show({ action, state, lines, rules = [] }) {
  const working = state === "working";
  const hadFocus = document.activeElement;
  for (const id of ["run", "fetch"]) byId(id).disabled = working;
  byId("save").disabled = working && action === "fetch"; // Which is about to edit the file.
  byId("cancel").disabled = !working;
  if (hadFocus.disabled) byId(working ? "cancel" : action).focus({ preventScroll: true });

  const next = rules.find((rule) => !rule.done);
  const title = TITLES[action][state] + (working && next ? `: ${next.name.replaceAll("_", " ")}` : "");
  if (byId("work-title").textContent !== title) byId("work-title").textContent = title;
  Object.assign(byId("work"), { hidden: false, className: action === "run" && state === "done" ? "unseen" : `card ${state}` });
  byId("work-bar").hidden = !working;
  byId("work-hide").hidden = working || byId("work").className === "unseen";
  if (rules.length) byId("work-bar").value = rules.filter((rule) => rule.done).length / (rules.length + 1);
  else byId("work-bar").removeAttribute("value");
  const chip = (rule) => make("li", { className: rule.done ? "done" : working && rule === next ? "next" : "" }, rule.name, rule.done && unseen(" done"));
  byId("rules").replaceChildren(...(state === "done" ? [] : rules.map(chip)));

  const from = Math.max(0, lines.findIndex((line) => /^(error|Winds|Terrain): /.test(line)));
  const isTold = state === "failed" || (state === "done" && action === "fetch");
  byId("work-lines").textContent = (working ? lines.slice(-1) : isTold ? lines.slice(from) : []).join("\n").replace(/^error: /, "");
  byId("winds-only").hidden = !(state === "failed" && lines.some((line) => line.includes("the winds alone")));
}

byId("work-hide").onclick = () => ((byId("work").hidden = true), byId("run").focus({ preventScroll: true }));

export async function follow() {
  for (;;) {
    const progress = await call("progress");
    if (!progress.state) return progress;
    show(progress);
    if (progress.state !== "working") return progress;
    await new Promise((later) => setTimeout(later, POLL_MS));
  }
}
