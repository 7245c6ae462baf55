// Works a figure made by report/map.py: its views, scale bar, labels and the pointer's place.
function placeAt(map, eastKm, northKm) {
  // The twin of Track.place_deg.
  const [down, cross] = [northKm, eastKm].map((km) => (km * 1e3) / map.radius_m);
  const local = [Math.cos(cross) * Math.cos(down), Math.cos(cross) * Math.sin(down), Math.sin(cross)];
  const ray = [0, 1, 2].map((i) => local.reduce((sum, part, j) => sum + part * map.axes[j][i], 0));
  const squash = (1 - map.flattening) ** 2;
  const dot = (u, v) => u[0] * v[0] + u[1] * v[1] + (u[2] * v[2]) / squash;
  const [a, b] = [dot(ray, ray), dot(ray, map.centre_m)];
  const c = dot(map.centre_m, map.centre_m) - map.equator_m ** 2;
  const [x, y, z] = ray.map((part, i) => map.centre_m[i] + (part * (Math.sqrt(b * b - a * c) - b)) / a);
  return [Math.atan2(z, Math.hypot(x, y) * squash), Math.atan2(y, x)].map((r) => (r * 180) / Math.PI);
}

const mapBox = (plot) => plot.querySelector(".nsewdrag").getBoundingClientRect();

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

function workMap(plot) {
  const map = plot.layout.meta.map;
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  let drawnFor;
  const refit = () => {
    const state = `${plot.layout.xaxis.range} ${mapBox(plot).width} ${mapBox(plot).height}`;
    if (state === drawnFor) return;
    drawnFor = state;
    plot.style.setProperty("--top", `${mapBox(plot).top - plot.getBoundingClientRect().top + 4}px`);
    Plotly.update(plot, { text: labelsThatFit(plot) }, scaleBar(plot));
  };
  plot.on("plotly_afterplot", () => queueMicrotask(refit));
  refit();

  if (map.views.length > 1) {
    const chooser = Object.assign(document.createElement("div"), { className: "views", role: "radiogroup", ariaLabel: "What the map shows" });
    const note = Object.assign(document.createElement("p"), { className: "view-note", textContent: map.views[0].note, ariaLive: "polite" });
    plot.before(chooser, note);
    map.views.forEach((view, number) => {
      const label = add(chooser, "label");
      add(label, "input", { type: "radio", name: `${plot.id}-view`, checked: !number }).onclick = () => {
        note.textContent = view.note;
        const visible = plot.data.map((trace) => (trace.meta ? trace.meta.view === number : (trace.visible ?? true)));
        Plotly.update(plot, { visible }, { "xaxis.range": [...view.frame[0]], "yaxis.range": [...view.frame[1]] });
      };
      add(label, "span", { textContent: view.name });
    });
  }

  const readout = Object.assign(document.createElement("p"), { className: "readout", textContent: "Point or tap for latitude and longitude." });
  plot.after(readout);
  const show = (event) => {
    const box = mapBox(plot);
    const shares = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
    if (shares.some((share) => share < 0 || share > 1)) return;
    const km = [plot.layout.xaxis.range, plot.layout.yaxis.range].map(([low, high], i) => low + shares[i] * (high - low));
    const [north, east] = placeAt(map, ...km);
    readout.textContent = `${Math.abs(north).toFixed(5)}°${north < 0 ? "S" : "N"} ${Math.abs(east).toFixed(5)}°${east < 0 ? "W" : "E"}`;
  };
  for (const name of ["pointermove", "pointerdown"]) plot.addEventListener(name, show, true);
}
