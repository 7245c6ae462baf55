// The controls of one value. `form` is that of form.js, and `node` is from form.py.
import { button, make, unseen, withCode } from "./dom.js";
import { isMapping, parsed, shown } from "./values.js";

const SPREADS = { exact: "Exact", normal: "Normal", uniform: "Uniform", log: "Log-uniform" };
export const idOf = (what, path) => `${what}:${encodeURIComponent(path.join("."))}`;
export const slot = (path) => make("div", { className: "said", id: idOf("said", path), "data-key": path.join(".") });

export function help(node, path, ...more) {
  const range = node.low !== undefined && node.high !== undefined && `${shown(node.low)} to ${shown(node.high)}`;
  const text = [node.help, ...more].filter(Boolean).join(" ");
  return make("p", { className: "help", id: idOf("help", path) }, withCode(text), range && make("span", { className: "range" }, ` ${range}`));
}

// `about` is the path whose help and errors describe it.
export function control(tag, path, about, properties, ...children) {
  const described = [idOf("said", about), idOf("help", about)].join(" ");
  return make(tag, { id: idOf("key", path), name: path.join("."), autocomplete: "off", "aria-describedby": described, ...properties }, ...children);
}

function placeholder(node, isWanted) {
  if (node.default !== undefined && node.default !== null) return `${shown(node.default)} (default)`;
  return node.type === "time" ? "2025-01-15T21:30:00" : node.required && isWanted ? "required" : "";
}

const label = (path, ...text) => make("label", { htmlFor: idOf("key", path) }, ...text);
const field = (node, path, ...parts) => make("div", { className: `field ${node.type}` }, parts, slot(path), help(node, path));

function textInput(form, node, path, about = path) {
  const isKept = typeof path.at(-1) === "number" || about !== path;
  const oninput = ({ target: { value } }) => {
    const typed = node.type === "number" ? parsed(value) : node.type === "text" ? value : value.trim();
    form.set(path, value.trim() || isKept ? typed : undefined);
  };
  const list = node.type === "file" ? "folder-files" : undefined;
  return control("input", path, about, { value: shown(form.get(path)), placeholder: placeholder(node, form.get(path.slice(0, -1))), spellcheck: false, list, oninput });
}

function spreadOf(value) {
  if (!isMapping(value)) return "exact";
  return "mean" in value || "sigma" in value ? "normal" : value.log ? "log" : "uniform";
}

function respread(value, spread) {
  const { mean, min, max, log } = isMapping(value) ? value : { mean: value ?? "" };
  const between = log ? Math.sqrt(min * max) : (min + max) / 2;
  const middle = mean ?? (min === max || !Number.isFinite(between) ? (min ?? "") : +between.toPrecision(8));
  if (spread === "exact") return middle === "" ? undefined : middle;
  if (spread === "normal") return { mean: middle, sigma: "" };
  return { min: min ?? middle, max: max ?? middle, ...(spread === "log" && { log: true }) };
}

function number(form, node, path) {
  const spread = spreadOf(form.get(path));
  if (!node.spread && spread === "exact") return field(node, path, label(path, node.label), textInput(form, node, path));
  const onchange = ({ target }) => form.set(path, respread(form.get(path), target.value) ?? (typeof path.at(-1) === "number" ? "" : undefined), true);
  const options = Object.entries(SPREADS).map(([value, text]) => make("option", { value, selected: value === spread }, text));
  const chooser = make("select", { id: idOf("spread", path), className: "spread", ariaLabel: `Distribution of ${node.label}`, onchange }, options);
  if (spread === "exact") return field(node, path, label(path, node.label), make("div", { className: "row" }, textInput(form, node, path), chooser));
  const ends = (spread === "normal" ? ["mean", "sigma"] : ["min", "max"]).map((end) =>
    make("div", { className: "end" }, label([...path, end], unseen(`${node.label} `), end), textInput(form, { type: "number" }, [...path, end], path)),
  );
  return field(node, path, make("span", { className: "label" }, node.label), make("div", { className: "row" }, ends, chooser));
}

function choice(form, node, path) {
  const choices = node.type === "flag" ? [true, false] : [...node.choices];
  const value = form.get(path);
  if (value !== undefined && !choices.includes(value)) choices.push(value);
  const name = (each) => ({ true: "yes", false: "no" })[each] ?? shown(each);
  const usual = node.default ?? undefined;
  const options = choices.map((each) => make("option", { value: shown(each), selected: each === (value ?? usual) }, name(each), each === usual && " (default)"));
  if (usual === undefined) options.unshift(make("option", { value: "" }, node.required ? "choose one" : "not given"));
  const onchange = ({ target }) => {
    const chosen = choices.find((each) => shown(each) === target.value);
    if (node.switches) form.switchTo(node.switches, path, chosen);
    else form.set(path, chosen);
  };
  return field(node, path, label(path, node.label), control("select", path, path, { onchange }, options));
}

export function chooser(form, text, about, multiple, use) {
  const onchange = async ({ target }) => {
    const names = await form.copyIn([...target.files]);
    if (names?.length) use(names);
  };
  return make("label", { className: "picker button" }, make("input", { type: "file", multiple, onchange, id: idOf("choose", about) }), text, unseen(` for ${about.join(".")}`));
}

function file(form, node, path) {
  const choose = chooser(form, "Choose", path, false, ([name]) => form.set(path, name, true));
  return field(node, path, label(path, node.label), make("div", { className: "row" }, textInput(form, node, path), choose));
}

// A comma parts numbers only before a space, since 0,5 may be meant as a half.
export function numbers(form, node, path) {
  const oninput = ({ target }) => {
    const items = target.value.split(/,?\s+|;|,$/).filter(Boolean).map(parsed);
    form.set(path, items.length || typeof path.at(-1) === "number" ? items : undefined);
  };
  const value = (form.get(path) ?? []).map(shown).join("  ");
  const input = control("input", path, path, { value, oninput, placeholder: "numbers, with spaces between" });
  return field({ ...node.item, ...node }, path, label(path, node.label), input);
}

// A value that the scenario cannot have here. It is shown so that it can be removed.
export function stray(form, path) {
  const input = control("input", path, path, { value: shown(form.get(path)), readOnly: true });
  const remove = button("Remove", () => form.set(path, undefined, true));
  return field({}, path, label(path, String(path.at(-1))), make("div", { className: "row" }, input, remove));
}

const text = (form, node, path) => field(node, path, label(path, node.label), textInput(form, node, path));
export const FIELDS = { number, choice, flag: choice, file, text, time: text };
