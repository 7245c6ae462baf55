// The ground under a map, on a canvas beneath the plot, and its buttons. See report/backdrop.py.
const WASH = "rgba(255,255,255,.25)"; // Over photographs and tiles, so that the regions stand out.
const SETTLE_MS = 150;
const decoded = new Map();

function pictureOf(source) {
  if (!decoded.has(source)) decoded.set(source, make("img", { src: source }));
  return decoded.get(source);
}

function drawPictures(pen, view, frame, layers) {
  const cells = layers.length ? cellsOf(view, (...place) => kmAt(frame, ...place)) : [];
  for (const { source, box: [[west, east], [south, north]] } of layers.flatMap((layer) => layer.pictures)) {
    const image = pictureOf(source);
    for (const cell of image.naturalWidth ? cells : []) {
      const apart = cell.us[1] < west || cell.us[0] > east || cell.vs[1] < south || cell.vs[0] > north;
      if (!apart) drawIn(pen, cell, image, [west, north, east - west, south - north]);
    }
  }
}

function serverForm(given, use) {
  const form = make("form", { className: "map-server", hidden: true, noValidate: true });
  const field = (textContent, properties) => add(add(form, "label", { textContent }), "input", { type: "text", spellcheck: false, ...properties });
  const url = field("Tile address", { placeholder: "https://tiles.example.org/{z}/{x}/{y}.png", maxLength: 2000, autocapitalize: "off", value: given?.url ?? "" });
  const credit = field("Credit", { maxLength: 300, value: given?.credit ?? "" });
  const show = add(form, "button", { type: "button", textContent: "Show tiles" });
  show.onclick = () => use({ url: url.value.trim(), credit: credit.value.trim(), max_zoom: url.value.trim() === given?.url ? given.max_zoom : 19 });
  url.onkeydown = credit.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    show.click();
  };
  return form;
}

// Returns `follow(moving)`, to be called whenever the map moves.
function workGround(plot, panel, ground) {
  const canvas = make("canvas", { className: "map-ground" });
  const bar = add(panel, "div", { className: "map-row map-layers", role: "group", ariaLabel: "Ground under the map" });
  const status = make("p", { className: "map-status", role: "status" });
  const credits = make("p", { className: "map-credit" });
  const layers = ground.layers ?? [];
  const [shown, buttons] = [new Set(layers), new Map()];
  let tiles, covered = [], refusal = "", timer, frame;

  const say = (on) => {
    const sources = [...on, ...(tiles ? [tiles.server] : [])];
    const state = JSON.stringify(sources.map((each) => each.credit));
    if (credits.dataset.of !== state) {
      credits.dataset.of = state;
      credits.replaceChildren(...sources.map(({ credit, link }) => (link ? make("a", { textContent: credit, href: link, target: "_blank", rel: "noreferrer" }) : make("span", { textContent: credit }))));
    }
    const message = refusal || (tiles?.message() ?? "");
    if (status.textContent !== message) status.textContent = message;
    for (const [source, button] of buttons) button.ariaPressed = shown.has(source) || source === tiles?.server;
  };
  const draw = (moving) => {
    const [view, on] = [viewOf(plot, moving), layers.filter((layer) => shown.has(layer))];
    const isOn = Boolean(on.length || tiles);
    plot.toggleAttribute("data-grounded", isOn);
    say(on);
    bar.ariaBusy = Boolean(timer || tiles?.isBusy());
    if (!isOn || !view.width) return canvas.remove();
    if (!canvas.isConnected) plot.prepend(canvas);
    const pixelRatio = Math.min(devicePixelRatio, 3);
    Object.assign(canvas, { width: Math.round(view.width * pixelRatio), height: Math.round(view.height * pixelRatio) });
    for (const side of ["left", "top", "width", "height"]) canvas.style[side] = `${view[side]}px`;
    const pen = Object.assign(canvas.getContext("2d"), { pixelRatio });
    const busy = on.filter((layer) => layer.busy);
    drawPictures(pen, view, ground.frame, on.filter((layer) => !layer.busy));
    tiles?.draw(pen, view);
    drawPictures(pen, view, ground.frame, busy);
    if (tiles || busy.length) Object.assign(pen, { fillStyle: WASH }).fillRect(0, 0, canvas.width, canvas.height);
  };
  const soon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => plot.isConnected && plot.layout && draw());
  };
  // Tiles are asked for only once the map has come to rest.
  const follow = (moving) => {
    clearTimeout(timer);
    const fetch = () => {
      timer = null;
      if (!(plot.isConnected && plot.layout)) return;
      if (mapBox(plot).width) tiles.fetch(viewOf(plot));
      soon();
    };
    timer = tiles && !moving ? setTimeout(fetch, SETTLE_MS) : null;
    draw(moving);
  };
  // The image would hide the tiles, so it makes way while they are on.
  const use = (server) => {
    refusal = (server && refusalOf(server)) || "";
    if (!refusal) {
      tiles?.stop();
      for (const layer of covered) shown.add(layer);
      covered = server ? layers.filter((layer) => layer.busy && shown.delete(layer)) : [];
      tiles = server && tileLayer(server, () => (plot.isConnected ? soon() : tiles.stop()));
    }
    follow();
    return !refusal;
  };
  const button = (source, onclick, title = "") => buttons.set(source, add(bar, "button", { type: "button", textContent: source.name, title, onclick })).get(source);
  const serverButton = (server) => button(server, () => use(tiles?.server === server ? null : server), "Goes online, and tells the server which place you look at");

  for (const layer of layers) {
    button(layer, () => {
      if (!shown.delete(layer)) shown.add(layer);
      draw();
    });
    for (const { source } of layer.pictures) pictureOf(source).addEventListener("load", soon);
  }
  add(bar, "span", { textContent: "Online:" });
  if (plot.layout.meta.map.is_earth) [STREETS, SATELLITE].forEach(serverButton);
  const own = { name: "Your tiles", ...ground.tiles };
  const ownButton = Object.assign(serverButton(own), { hidden: !ground.tiles });
  const form = serverForm(ground.tiles, (typed) => {
    if (refusalOf(typed)) return use(typed);
    use(Object.assign(own, typed, { credit: typed.credit || `Tiles from ${hostOf(typed)}` }));
    ownButton.hidden = false;
  });
  const opener = add(bar, "button", { type: "button", textContent: "Tile server…", ariaExpanded: false });
  opener.onclick = () => (opener.ariaExpanded = !(form.hidden = !form.hidden));
  panel.prepend(credits);
  panel.append(form, status);
  return follow;
}
