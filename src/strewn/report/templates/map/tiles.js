// Web Mercator tiles from a server. Nothing here runs until the reader presses a server's button.
const STREETS = {
  name: "Streets",
  url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  credit: "© OpenStreetMap contributors",
  link: "https://www.openstreetmap.org/copyright",
  max_zoom: 19,
};
const SATELLITE = {
  name: "Satellite",
  url: "https://tiles.maps.eox.at/wmts/1.0.0/s2cloudless_3857/default/g/{z}/{y}/{x}.jpg",
  credit: "EOxCloudless https://cloudless.eox.at by EOX IT Services GmbH (Contains modified Copernicus Sentinel data 2016). For non-commercial use",
  link: "https://cloudless.eox.at",
  max_zoom: 14,
};
const [TILE_PX, MOST_TILES, MOST_AT_ONCE, MOST_KEPT, PATIENCE_MS] = [256, 48, 6, 300, 20000];

function tileAddress(template, z, x, y) {
  const fields = { z, x, y, "-y": 2 ** z - 1 - y, s: "a" };
  return template.replace(/\{(z|x|-?y|s)\}/g, (_, name) => fields[name]);
}

const hostOf = (server) => new URL(tileAddress(server.url, 0, 0, 0)).host;

// Why this page cannot use a server, or nothing. scenario/report.py has the same rules.
function refusalOf(server) {
  const example = "like https://tiles.example.org/{z}/{x}/{y}.png";
  const first = tileAddress(server.url, 0, 0, 0);
  let address;
  try {
    address = /^https?:\/\/[^\s/\\?#][^\s\\]*$/i.test(first) && new URL(first);
  } catch {}
  if (!address) return `Give an http or https address with no spaces, ${example}`;
  if (![/\{z\}/, /\{x\}/, /\{-?y\}/].every((field) => field.test(server.url)) || /[{}]/.test(first)) return `The address needs {z}, {x} and {y}, and no other field, ${example}`;
  if (address.username || address.password) return "A browser sends no name or password for a tile. Remove them.";
  if (/(^|\.)(openstreetmap|osm)\.org$/.test(address.hostname) && !/^https?:/.test(self.origin)) {
    return "OpenStreetMap gives no tiles to a page that is opened from a file. For streets, open the scenario with “strewn app”, and see its report there.";
  }
}

// East and south, from 0 to 1 across the square of the world. The poles lie outside it.
const mercator = (latitude, longitude) => [longitude / 360 + 0.5, 0.5 - Math.asinh(Math.tan(latitude * RADIANS)) / (2 * Math.PI)];

function* tilesIn(cell, z) {
  const count = 2 ** z;
  const [[west, east], [top, foot]] = [cell.us, cell.vs].map((ends) => ends.map((end) => Math.floor(end * count)));
  for (let y = Math.max(top, 0); y <= Math.min(foot, count - 1); y++) {
    for (let turned = west; turned <= east; turned++) {
      const x = ((turned % count) + count) % count;
      yield { z, x, y, key: `${z}/${x}/${y}`, span: [turned / count, y / count, 1 / count, 1 / count] };
    }
  }
}

// The level whose pixels are nearest to the screen's, or a coarser one if that takes too many
// tiles. They are listed from the middle of the view outwards.
function tilePlan(view, maxZoom) {
  const far = (cell) => Math.hypot(cell.x + (cell.size - view.width) / 2, cell.y + (cell.size - view.height) / 2);
  const cells = cellsOf(view, mercator, 1).filter((cell) => cell.vs[1] > 0 && cell.vs[0] < 1).sort((a, b) => far(a) - far(b));
  let z = cells.length ? Math.max(Math.min(Math.round(Math.log2(cells[0].scale / TILE_PX)), maxZoom), 0) : 0;
  for (; ; z--) {
    const wanted = new Map();
    const fits = (cell) => {
      for (const tile of tilesIn(cell, z)) if (wanted.set(tile.key, tile).size > MOST_TILES) return false;
      return true;
    };
    if (cells.every(fits)) return { cells, z, wanted };
  }
}

// One server's tiles for one map. `changed` is called whenever one arrives or fails.
function tileLayer(server, changed) {
  const [kept, loading] = [new Map(), new Map()]; // A tile that failed is kept as null.
  let wanted, level;
  const drop = (key) => {
    const { image, timer } = loading.get(key);
    clearTimeout(timer);
    image.onload = image.onerror = null;
    if (!image.complete) image.removeAttribute("src");
    loading.delete(key);
  };
  const ask = () => {
    for (const { key, z, x, y } of wanted.values()) {
      if (loading.size >= MOST_AT_ONCE) return;
      if (kept.has(key) || loading.has(key)) continue;
      const image = make("img", { referrerPolicy: "strict-origin" }); // The app's address holds a token.
      const end = (result) => () => {
        drop(key);
        kept.set(key, result);
        for (const old of kept.keys()) if (kept.size > MOST_KEPT && !wanted.has(old)) kept.delete(old);
        changed();
        ask();
      };
      loading.set(key, { image, timer: setTimeout(end(null), PATIENCE_MS) });
      Object.assign(image, { onload: end(image), onerror: end(null), src: tileAddress(server.url, z, x, y) });
    }
  };
  return {
    server,
    fetch(view) {
      ({ wanted, z: level } = tilePlan(view, server.max_zoom));
      for (const key of loading.keys()) if (!wanted.has(key)) drop(key);
      ask();
    },
    stop() {
      wanted?.clear();
      for (const key of loading.keys()) drop(key);
    },
    // Where a tile is missing, its part of a coarser one that is already here stands in.
    draw(pen, view) {
      const { cells, z } = tilePlan(view, server.max_zoom);
      for (const cell of cells) {
        // Finer ones stand in too: paper is narrower than a window, and printing waits for none.
        for (const { key, span } of level > z && level <= z + 3 ? tilesIn(cell, level) : []) {
          if (kept.get(key)) drawIn(pen, cell, kept.get(key), span);
        }
        for (const { x, y, span } of tilesIn(cell, z)) {
          for (let up = 0; up <= Math.min(z, 6); up++) {
            const image = kept.get(`${z - up}/${x >> up}/${y >> up}`);
            if (!image) continue;
            const [wide, tall] = [image.naturalWidth / 2 ** up, image.naturalHeight / 2 ** up];
            drawIn(pen, cell, image, span, [(x % 2 ** up) * wide, (y % 2 ** up) * tall, wide, tall]);
            break;
          }
        }
      }
    },
    isBusy: () => !wanted || loading.size > 0,
    message() {
      if (wanted && !wanted.size) return "Tiles end at 85° of latitude, so there are none here.";
      const failed = [...(wanted?.keys() ?? [])].filter((key) => kept.get(key) === null).length;
      if (!failed) return "";
      const which = failed === wanted.size ? "No tiles came" : `${failed} of ${wanted.size} tiles did not come`;
      return `${which} from ${hostOf(server)}. You may be offline, or it may refuse this page, or have none of this place at this zoom. Turn it off and on to try again.`;
    },
  };
}
