// The latitude and longitude under the pointer, and of a point that a click, a tap or a key fixes.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 0.5, "=": 0.5, "-": 2 };
const MOST_SLIP_PX = 6; // A press that moves further is a drag.

// Returns `follow(moving)`, to be called whenever the map moves.
function workPlace(plot, panel) {
  const row = add(panel, "div", { className: "map-row map-place" });
  const readout = add(row, "p", { className: "readout", textContent: "Click or tap the map for latitude and longitude." });
  const fixed = add(row, "input", { type: "text", readOnly: true, hidden: true, ariaLabel: "Latitude and longitude of the marked point" });
  const copy = add(row, "button", { type: "button", hidden: true, textContent: "Copy" });
  const told = add(row, "span", { className: "map-unseen", role: "status" });
  const pin = make("div", { className: "map-pin" });
  const keys = "Enter marks the middle, the arrow keys move the mark (finely with Shift), and + and − zoom.";
  let place;

  const holds = (view, x, y) => x >= 0 && x <= view.width && y >= 0 && y <= view.height;
  const follow = (moving) => {
    if (!place) return pin.remove();
    const view = viewOf(plot, moving);
    const [x, y] = view.pixelAt(...place);
    if (!holds(view, x, y)) return pin.remove();
    Object.assign(plot.appendChild(pin).style, { left: `${view.left + x}px`, top: `${view.top + y}px` });
  };
  const fix = (found) => {
    place = found;
    fixed.hidden = copy.hidden = !place;
    told.textContent = fixed.value = place ? place.map((degrees) => (+degrees.toFixed(5)).toFixed(5)).join(", ") : "";
    copy.textContent = "Copy";
    follow();
  };
  const isPlace = ([north, east]) => Math.abs(north) <= 90 && Math.abs(east) <= 180;
  const under = (event) => {
    if (!plot.querySelector(".nsewdrag") || event.target.closest?.(".modebar, .legend")) return;
    const [box, view] = [mapBox(plot), viewOf(plot)];
    const at = [event.clientX - box.left, event.clientY - box.top];
    return holds(view, ...at) && isPlace(view.placeAt(...at)) && view.placeAt(...at);
  };
  const show = (event) => {
    const found = under(event);
    if (!found) return;
    const [north, east] = found;
    readout.textContent = `${Math.abs(north).toFixed(5)}°${north < 0 ? "S" : "N"} ${Math.abs(east).toFixed(5)}°${east < 0 ? "W" : "E"}`;
  };
  for (const name of ["pointermove", "pointerdown"]) plot.addEventListener(name, show, true);
  // plotly covers the page while a button is down, so no click reaches the plot.
  const press = (down) => {
    const found = !down.button && down.isPrimary && under(down);
    if (!found) return;
    const pressed = new AbortController();
    const release = (up) => {
      pressed.abort();
      if (up.type === "pointerup" && Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) <= MOST_SLIP_PX) fix(found);
    };
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, release, { capture: true, signal: pressed.signal });
  };
  plot.addEventListener("pointerdown", press, true);

  Object.assign(plot, { tabIndex: 0, role: "application", ariaLabel: `Map. ${keys}` });
  plot.addEventListener("focus", () => plot.matches(":focus-visible") && (readout.textContent = keys));
  plot.addEventListener("keydown", (event) => {
    const [arrow, zoom] = [ARROWS[event.key], ZOOMS[event.key]];
    if (event.target !== plot || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") return fix(null);
    if (!(arrow || zoom || event.key === "Enter")) return;
    event.preventDefault();
    const view = viewOf(plot);
    const marked = place && event.key !== "Enter" && view.pixelAt(...place);
    const from = marked && holds(view, ...marked) ? marked : [view.width / 2, view.height / 2];
    const [x, y] = from.map((at, i) => at + (arrow?.[i] ?? 0) * (event.shiftKey ? 1 : 10));
    if (!zoom && isPlace(view.placeAt(x, y))) fix(view.placeAt(x, y));
    if (!zoom && holds(view, x, y)) return;
    const [wide, tall] = [view.width, view.height].map((side) => (side / 2) * (zoom ?? 1));
    const [[west, north], [east, south]] = [view.axesAt(x - wide, y - tall), view.axesAt(x + wide, y + tall)];
    Plotly.relayout(plot, { "xaxis.range": [west, east], "yaxis.range": [south, north] });
  });

  fixed.onfocus = () => fixed.select();
  copy.onclick = async () => {
    const older = () => (fixed.select(), document.execCommand("copy")); // Where a frame has no clipboard.
    const done = navigator.clipboard ? await navigator.clipboard.writeText(fixed.value).then(() => true, older) : older();
    told.textContent = copy.textContent = done ? "Copied" : "Press Ctrl+C";
  };
  return follow;
}
