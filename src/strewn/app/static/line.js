// The fall line, on the report's own map. The plot is kept between edits, and with it its tiles.
import { byId, make } from "./dom.js";
import { queue } from "./server.js";

const CONFIG = { displaylogo: false, showTips: false, displayModeBar: true, doubleClick: "reset", modeBarButtons: [["pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]] };
const MODEBAR = { orientation: "v", color: "#566170", activecolor: "#0072b2", bgcolor: "rgba(255,255,255,.85)" };
let plot, groundOfPlot, figureOfPlot;
let frame; // The ranges to keep in view. Left alone, plotly only ever widens them.
let waiting; // A figure cannot be laid out while its tab is hidden.
const drawing = queue();

const rangesOf = (layout) => ({ "xaxis.range": [...layout.xaxis.range], "yaxis.range": [...layout.yaxis.range] });
const inTurn = (work) => drawing(work).catch(console.error);
const fit = () => plot?.offsetHeight && Plotly.relayout(plot, { width: plot.clientWidth, height: plot.clientHeight, ...structuredClone(frame) });
const watcher = new ResizeObserver(() => inTurn(fit));

function clear() {
  watcher.disconnect();
  if (plot) Plotly.purge(plot);
  plot = undefined;
  byId("line").replaceChildren();
}

async function draw({ figure, ground }) {
  if (JSON.stringify(ground) !== groundOfPlot) clear();
  if (plot && JSON.stringify(figure) === figureOfPlot) return; // The user's zoom is kept.
  figureOfPlot = JSON.stringify(figure);
  const isNew = !plot;
  plot ??= byId("line").appendChild(make("div", { className: "figure map", id: "fall-line" }));
  [frame, groundOfPlot] = [rangesOf(figure.layout), JSON.stringify(ground)];
  const touch = matchMedia("(pointer: coarse)").matches && { dragmode: false };
  await Plotly.react(plot, figure.data, { ...figure.layout, modebar: MODEBAR, ...touch }, CONFIG);
  await fit();
  workMap(plot, ground);
  if (!isNew) return;
  plot.on("plotly_relayout", (moved) => "xaxis.range[0]" in moved && (frame = rangesOf(plot.layout)));
  watcher.observe(plot);
}

export function drawWaiting() {
  if (!waiting || byId("preview").hidden) return;
  const line = waiting;
  waiting = undefined;
  inTurn(() => draw(line));
}

export function showLine(line) {
  waiting = line.figure && line;
  if (!waiting) inTurn(clear);
  byId("line").classList.remove("stale");
  byId("line-note").textContent = line.note;
  drawWaiting();
}

export function dimLine(note) {
  byId("line").classList.add("stale");
  if (note) byId("line-note").textContent = note;
}
