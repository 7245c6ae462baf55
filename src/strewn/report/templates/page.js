const figures = JSON.parse(document.getElementById("figures").textContent);
const ground = JSON.parse(document.getElementById("map-ground").textContent);
const touch = matchMedia("(pointer: coarse)").matches;
const buttons = ["toImage", "zoomIn2d", "zoomOut2d", "resetScale2d"];

async function draw([name, figure]) {
  const isMap = Boolean(figure.layout.meta?.map);
  const frame = isMap && { "xaxis.range": [...figure.layout.xaxis.range], "yaxis.range": [...figure.layout.yaxis.range] };
  const config = { responsive: true, displaylogo: false, showSendToCloud: false, showTips: false };
  if (isMap) {
    const [wide, tall] = Object.values(frame).map(([low, high]) => high - low);
    document.getElementById(name).style.setProperty("--tall", tall / wide);
    // A finger must be able to scroll the page, so it pans a map only once that is asked for.
    Object.assign(config, { displayModeBar: true, doubleClick: "reset", modeBarButtons: [["pan2d", ...buttons.slice(1)]] });
    figure.layout.modebar = { orientation: "v", color: "#566170", activecolor: "#0072b2", bgcolor: "rgba(255,255,255,.85)" };
  } else if (touch || figure.layout.meta?.still) {
    config.displayModeBar = false;
  } else if (!figure.layout.scene) {
    config.modeBarButtons = [buttons];
  }
  if (touch) figure.layout.dragmode = false;
  const plot = await Plotly.newPlot(name, { ...figure, config });
  if (isMap) {
    // plotly widens the ranges while it makes room for the legend, and never narrows them again.
    await Plotly.relayout(plot, frame);
    workMap(plot, ground);
  } else if (figure.layout.meta?.world) {
    workWorld(plot);
  }
  return plot;
}

(async () => {
  const plots = [];
  for (const entry of Object.entries(figures)) {
    plots.push(await draw(entry));
    await new Promise((painted) => setTimeout(painted)); // The top shows while the rest is drawn.
  }
  // Paper is not as wide as the window, and a browser does not wait for a redraw before it prints.
  const layOut = (printing) => () => {
    document.body.classList.toggle("paper", printing);
    for (const part of document.querySelectorAll("details")) part.open = printing;
    for (const plot of plots) Plotly.relayout(plot, { width: null, height: null, autosize: true });
  };
  addEventListener("beforeprint", layOut(true));
  addEventListener("afterprint", layOut(false));
  document.body.dataset.drawn = "yes";
})();
