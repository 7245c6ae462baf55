// Between the screen, a map's frame (east and north in km), and latitude and longitude.
const RADIANS = Math.PI / 180;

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
  return [Math.atan2(z, Math.hypot(x, y) * squash), Math.atan2(y, x)].map((r) => r / RADIANS);
}

function kmAt(map, latitude, longitude) {
  // The twin of Track.ranges_of_place_km.
  const [north, east, squash] = [latitude * RADIANS, longitude * RADIANS, (1 - map.flattening) ** 2];
  const normal = map.equator_m / Math.sqrt(1 - (1 - squash) * Math.sin(north) ** 2);
  const point = [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), squash * Math.sin(north)];
  const [up, along, right] = map.axes.map((axis) => axis.reduce((sum, part, i) => sum + part * (normal * point[i] - map.centre_m[i]), 0));
  return [Math.atan2(right, Math.hypot(up, along)), Math.atan2(along, up)].map((r) => (r * map.radius_m) / 1e3);
}

const mapBox = (plot) => plot.querySelector(".nsewdrag").getBoundingClientRect();

// The map as it is now, in pixels from its top left corner. `moving` holds the ranges of a drag.
function viewOf(plot, moving = {}) {
  const [box, outer, map] = [mapBox(plot), plot.getBoundingClientRect(), plot.layout.meta.map];
  const [[west, east], [south, north]] = ["xaxis", "yaxis"].map((axis) => plot.layout[axis].range.map((end, i) => moving[`${axis}.range[${i}]`] ?? end));
  const { width, height } = box;
  const axesAt = (x, y) => [west + (x / width) * (east - west), north - (y / height) * (north - south)];
  return {
    width,
    height,
    left: box.left - outer.left - plot.clientLeft,
    top: box.top - outer.top - plot.clientTop,
    axesAt,
    placeAt: (x, y) => (map ? placeAt(map, ...axesAt(x, y)) : axesAt(x, y).reverse()),
    pixelAt(latitude, longitude) {
      const [x, y] = map ? kmAt(map, latitude, longitude) : [longitude, latitude];
      return [((x - west) / (east - west)) * width, ((north - y) / (north - south)) * height];
    },
  };
}

// Cuts a view into cells so small that `toSource(latitude, longitude)` is linear in each, to a
// third of a pixel. A source that repeats to the east has a `period`.
function cellsOf(view, toSource, period = 0) {
  const cells = [];
  const cut = (x, y, size) => {
    if (x >= view.width || y >= view.height) return;
    const half = size / 2;
    const middle = toSource(...view.placeAt(x + half, y + half));
    const corners = [[0, 0], [size, 0], [0, size], [size, size]].map(([right, down]) => {
      const [u, v] = toSource(...view.placeAt(x + right, y + down));
      return [period ? u - period * Math.round((u - middle[0]) / period) : u, v];
    });
    const slope = (signs) => [0, 1].map((i) => signs.reduce((sum, sign, k) => sum + sign * corners[k][i], 0) / (2 * size));
    const [[a, b], [c, d]] = [slope([-1, 1, -1, 1]), slope([-1, -1, 1, 1])];
    const det = a * d - b * c;
    const toScreen = ([u, v]) => [(d * u - c * v) / det, (a * v - b * u) / det];
    const misses = corners.map(([u, v], k) => {
      const [right, down] = toScreen([u - middle[0], v - middle[1]]);
      return Math.hypot(right - (k % 2 ? half : -half), down - (k > 1 ? half : -half));
    });
    const miss = Math.max(...misses);
    if (!(miss < 0.33) && size > 16) {
      for (const right of [0, half]) for (const down of [0, half]) cut(x + right, y + down, half);
    } else if (miss < 4) {
      const ends = (i) => [Math.min, Math.max].map((end) => end(...corners.map((corner) => corner[i])));
      cells.push({ x, y, size, middle, toScreen, us: ends(0), vs: ends(1), scale: 1 / Math.sqrt(Math.abs(det)) });
    }
  };
  for (let x = 0; x < view.width; x += 128) for (let y = 0; y < view.height; y += 128) cut(x, y, 128);
  return cells;
}

// Draws the part of an image that falls in a cell. It spans [u, v, width, height] of the source.
function drawIn(pen, cell, image, [u, v, wide, tall], part = [0, 0, image.naturalWidth, image.naturalHeight]) {
  const ratio = pen.pixelRatio;
  const [left, top, right, foot] = [cell.x, cell.y, cell.x + cell.size, cell.y + cell.size].map((at) => Math.round(at * ratio));
  const corner = cell.toScreen([u - cell.middle[0], v - cell.middle[1]]);
  const matrix = [...cell.toScreen([wide, 0]), ...cell.toScreen([0, tall]), cell.x + cell.size / 2 + corner[0], cell.y + cell.size / 2 + corner[1]];
  const spill = 0.5 / (wide * cell.scale * ratio); // Or a hairline shows between turned tiles.
  pen.save();
  pen.beginPath();
  pen.rect(left, top, right - left, foot - top);
  pen.clip();
  pen.setTransform(...matrix.map((each) => each * ratio));
  pen.drawImage(image, ...part, -spill, -spill, 1 + 2 * spill, 1 + 2 * spill);
  pen.restore();
}

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const add = (parent, tag, properties) => parent.appendChild(make(tag, properties));
