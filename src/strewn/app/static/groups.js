// Sections, lists and pairs, which hold fields or one another.
import { button, make } from "./dom.js";
import { FIELDS, chooser, control, help, idOf, numbers, slot, stray } from "./fields.js";
import { isMapping, shown } from "./values.js";

const isGroup = (node) => node.type === "section" || node.type === "pairs" || node.item?.type === "section";
const oneOf = (label) => label.replace(/(?<!s)s$/, "");

export function folded(form, id, summary, children, className) {
  const ontoggle = ({ target }) => form.opened[target.open ? "add" : "delete"](id);
  return make("details", { className, open: form.opened.has(id), ontoggle }, make("summary", { id }, summary), children);
}

// The keys of the chosen variant, and any other that has a value, as [key, node].
export function keysOf(form, node, path) {
  const chosen = node.switch && (form.get([...path, node.switch]) ?? node.keys[node.switch].default);
  return Object.entries(node.keys)
    .filter(([key, each]) => !each.variants || each.variants[chosen] || form.get([...path, key]) !== undefined)
    .map(([key, each]) => [key, { ...each, ...each.variants?.[chosen], switches: key === node.switch && node }]);
}

export const straysOf = (form, node, path) =>
  Object.keys(form.get(path) ?? {}).filter((key) => !Object.hasOwn(node.keys, key)).map((key) => stray(form, [...path, key]));

function sectionParts(form, node, path) {
  const keys = keysOf(form, node, path);
  const isFirst = ([key, each]) => each.required || form.rank([...path, key]) >= 0 || form.get([...path, key]) !== undefined;
  const [first, rest] = [keys.filter(isFirst), keys.filter((each) => !isFirst(each))];
  const drawn = (some) => some.map(([key, each]) => (isGroup(each) ? group(form, each, [...path, key], "inner", !isFirst([key, each])) : anyValue(form, each, [...path, key])));
  if (form.rank(path) < 0) return [...straysOf(form, node, path), ...drawn(keys)];
  const more = rest.length > 0 && folded(form, idOf("more", path), `${rest.length} more`, drawn(rest), "more");
  return [...straysOf(form, node, path), ...drawn(first), more];
}

function blank(node) {
  return node.type === "section" ? {} : node.type === "list" ? [] : "";
}

function listParts(form, node, path) {
  const isVector = node.most && node.fewest === node.most && (form.get(path)?.length ?? 0) <= node.most;
  if (isVector) return Array.from({ length: node.most }, (_, index) => anyValue(form, { ...node.item, label: `${node.label} ${index + 1}` }, [...path, index]));
  const now = () => [form.get(path) ?? []].flat(); // Typing changes it with no redraw.
  const items = now();
  const put = (all, focus) => form.set(path, !all.length ? undefined : node.bare && all.length === 1 ? all[0] : all, true, focus);
  const name = node.item.type === "list" ? `${node.label}, row` : oneOf(node.label);
  const isBare = node.bare && !Array.isArray(form.get(path));
  const parts = (isBare ? [form.get(path)] : items).map((_, index) => {
    if (isBare) return FIELDS[node.item.type](form, { ...node, ...node.item }, path);
    const item = { ...node.item, label: `${name} ${index + 1}` };
    const remove = button("Remove", () => put(now().toSpliced(index, 1), idOf("add", path)), { className: "quiet remove", ariaLabel: `Remove ${item.label}` });
    return make("div", { className: "item" }, anyValue(form, item, [...path, index]), remove);
  });
  const more = { id: idOf("add", path), className: "quiet" };
  if (node.item.type === "file" && (items.length || !node.bare)) parts.push(chooser(form, "+ Add files", path.concat("more"), true, (names) => put([...new Set([...now(), ...names])])));
  else if (!node.bare && !(items.length >= node.most)) parts.push(button(`+ Add ${node.item.type === "section" ? name.toLowerCase() : "one"}`, () => put([...now(), blank(node.item)], [...path, items.length]), more));
  if (node.emptyDiffers && !items.length) {
    const onchange = ({ target }) => form.set(path, target.checked ? [] : undefined);
    const box = control("input", path, path, { type: "checkbox", checked: form.get(path) !== undefined, onchange });
    parts.unshift(make("label", { className: "tick" }, box, `No ${node.label.toLowerCase()} at all, in place of the default`));
  }
  return parts;
}

function pairParts(form, node, path) {
  const pairs = Object.entries(form.get(path) ?? {});
  const put = (redraw, focus) => form.set(path, pairs.length ? Object.fromEntries(pairs) : undefined, redraw, focus);
  const rows = pairs.map((pair, index) => {
    const about = [...path, pair[0]];
    const part = (side, text, at) => make("label", {}, text, control("input", at, about, { value: shown(pair[side]), oninput: ({ target }) => ((pair[side] = target.value), put()) }));
    const remove = button("Remove", () => (pairs.splice(index, 1), put(true, idOf("add", path))), { className: "quiet remove", ariaLabel: `Remove ${pair[0]}` });
    return make("div", { className: "item pair" }, part(0, "Key", [...path, index, "key"]), part(1, "Text", about), slot(about), remove);
  });
  return [...rows, button("+ Add one", () => (pairs.push(["", ""]), put(true, [...path, pairs.length - 1])), { id: idOf("add", path), className: "quiet" })];
}

function fits(node, value) {
  if (value === undefined) return true;
  if (node.type === "list") return Array.isArray(value) || (node.bare && !isMapping(value));
  return node.type === "section" || node.type === "pairs" ? isMapping(value) : true;
}

export function group(form, node, path, className, isFolded) {
  if (node.keys?.file && typeof form.get(path) === "string") return make("div", { className }, FIELDS.file(form, { ...node, type: "file" }, path));
  if (!fits(node, form.get(path))) return make("div", { className }, stray(form, path));
  const parts = { section: sectionParts, list: listParts, pairs: pairParts }[node.type](form, node, path);
  const children = [help(node, path), slot(path), ...parts];
  if (isFolded) return folded(form, idOf("group", path), node.label, children, className);
  return make("fieldset", { className }, make("legend", {}, node.label), children);
}

export function anyValue(form, node, path) {
  if (FIELDS[node.type]) return FIELDS[node.type](form, node, path);
  if (!fits(node, form.get(path))) return stray(form, path);
  if (node.item?.type === "number" && !node.item.spread) return numbers(form, node, path);
  if (node.bare && !Array.isArray(form.get(path))) return make("div", {}, listParts(form, node, path));
  return group(form, node, path, "inner", false);
}
