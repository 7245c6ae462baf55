// Works a figure made by report/map.py. report/map_script.py joins this file to those in map/.
function scaleBar(plot) {
  const [west, east] = plot.layout.xaxis.range;
  const most = (east - west) / 4;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = [5, 2, 1].find((step) => step * power <= most) * power;
  const left = west + 0.04 * (east - west);
  return {
    "shapes[0].x0": left,
    "shapes[0].x1": left + km,
    "annotations[0].x": left + km / 2,
    "annotations[0].text": km >= 1 ? `${km.toLocaleString("en")} km` : `${+(km * 1e3).toPrecision(1)} m`,
  };
}

function labelsThatFit(plot) {
  const scale = mapBox(plot).width / (plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0]);
  const taken = [];
  return plot.data.map((trace) =>
    trace.customdata && trace.visible !== false
      ? trace.customdata.map((label, i) => {
          const box = { x: trace.x[i] * scale, y: trace.y[i] * scale, width: 7 * label.length + 6 };
          const hits = (other) => Math.abs(other.x - box.x) < Math.max(box.width, other.width) && Math.abs(other.y - box.y) < 16;
          if (!label || taken.some(hits)) return " "; // plotly would not redraw an empty one.
          taken.push(box);
          return label;
        })
      : (trace.text ?? null),
  );
}

function viewChooser(plot, views) {
  const chooser = make("div", { className: "views", role: "radiogroup", ariaLabel: "What the map shows" });
  const note = make("p", { className: "view-note", textContent: views[0].note, ariaLive: "polite" });
  views.forEach((view, number) => {
    const label = add(chooser, "label");
    add(label, "input", { type: "radio", name: `${plot.id}-view`, checked: !number }).onclick = () => {
      note.textContent = view.note;
      const visible = plot.data.map((trace) => (trace.meta?.view === undefined ? (trace.visible ?? true) : trace.meta.view === number));
      Plotly.update(plot, { visible }, { "xaxis.range": [...view.frame[0]], "yaxis.range": [...view.frame[1]] });
    };
    add(label, "span", { textContent: view.name });
  });
  return [chooser, note];
}

const worked = new WeakMap();

// Gives a plot its controls, once, and keeps them in step with it. Plotly.newPlot forgets listeners.
function wired(plot, controls) {
  if (!document.getElementById("map-styles")) document.head.prepend(make("style", { id: "map-styles", textContent: STYLES }));
  if (!worked.has(plot)) {
    const panel = make("div", { className: "map-panel" });
    plot.toggleAttribute("data-map", true);
    plot.after(panel);
    const followers = controls(panel);
    const follow = (moving) => followers.forEach((each) => each(moving));
    worked.set(plot, { around: [], listeners: { plotly_afterplot: () => queueMicrotask(() => follow()), plotly_relayouting: follow } });
  }
  const state = worked.get(plot);
  for (const [name, listener] of Object.entries(state.listeners)) {
    plot.removeListener(name, listener);
    plot.on(name, listener);
  }
  state.listeners.plotly_afterplot();
  return state;
}

function furniture(plot) {
  let drawnFor, drawnIn;
  return (moving) => {
    const box = mapBox(plot);
    const state = `${plot.layout.xaxis.range} ${box.width} ${box.height}`;
    if (moving || !box.width || (state === drawnFor && plot.data === drawnIn)) return;
    [drawnFor, drawnIn] = [state, plot.data];
    plot.style.setProperty("--top", `${box.top - plot.getBoundingClientRect().top + 4}px`);
    // Coasts are good to a few kilometres, so they would mislead close in.
    const widestKm = Math.max(...[plot.layout.xaxis.range, plot.layout.yaxis.range].map(([low, high]) => high - low));
    const visible = plot.data.map((trace) => (trace.meta?.least_km ? widestKm >= trace.meta.least_km : (trace.visible ?? true)));
    Plotly.update(plot, { text: labelsThatFit(plot), visible }, scaleBar(plot));
  };
}

// Call it again after the plot is given another figure. `ground` is as report/backdrop.py makes it.
function workMap(plot, ground = {}) {
  const state = wired(plot, (panel) => [workPlace(plot, panel), workGround(plot, panel, ground), furniture(plot)]);
  const { views } = plot.layout.meta.map;
  for (const part of state.around) part.remove();
  state.around = views.length > 1 ? viewChooser(plot, views) : [];
  plot.before(...state.around);
}

// For a figure whose axes are longitude and latitude.
function workWorld(plot) {
  wired(plot, (panel) => [workPlace(plot, panel)]);
}
