// A scenario's plain data, by paths such as ["breakups", 0, "altitude_km"].
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;

export const isMapping = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
export const valueAt = (data, path) => path.reduce((holder, part) => (holder && Object.hasOwn(holder, part) ? holder[part] : undefined), data) ?? undefined;

// Removing the last key of a section removes the section, unless it is an item of a list.
export function setAt(data, path, value) {
  const [above, last] = [path.slice(0, -1), path.at(-1)];
  let holder = valueAt(data, above);
  if (value !== undefined) {
    if (typeof holder !== "object") setAt(data, above, (holder = typeof last === "number" ? [] : {}));
    holder[last] = value;
  } else if (isMapping(holder)) {
    delete holder[last];
    if (above.length && !Object.keys(holder).length && typeof above.at(-1) !== "number") setAt(data, above, undefined);
  }
}

// What is no number stays as it was typed, and the check says why.
export const parsed = (text) => (NUMBER.test(text.trim()) && Number.isFinite(+text) ? +text : text.trim());

export function shown(value) {
  if (typeof value === "number" && value && (Math.abs(value) >= 1e7 || Math.abs(value) < 1e-4)) return value.toExponential().replace("e+", "e");
  return typeof value === "object" && value ? JSON.stringify(value) : String(value ?? "");
}

export const formName = (data) => ((data.kind ?? "fall") !== "fall" ? data.kind : data.cameras ? "cameras" : "fall");
