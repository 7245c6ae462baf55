// The whole form, drawn from the tree of form.py. It knows no key of any scenario but `kind`.
import { byId, make, withCode } from "./dom.js";
import { FIELDS, idOf } from "./fields.js";
import { anyValue, group, keysOf, straysOf } from "./groups.js";
import { formName, setAt, valueAt } from "./values.js";

export class Form {
  opened = new Set();
  #putAside = new Map(); // The values of variants that are not chosen now.
  #remarks = { errors: [], warnings: [] };

  constructor(trees, edited, copyIn) {
    Object.assign(this, { trees, edited, copyIn, element: byId("form") });
  }

  get tree() {
    return Object.hasOwn(this.trees, formName(this.data)) ? this.trees[formName(this.data)] : this.trees.fall;
  }

  load(data, isAnother) {
    this.data = data;
    if (isAnother) {
      for (const each of [this.opened, this.#putAside]) each.clear();
      this.#remarks = { errors: [], warnings: [] };
    }
    this.draw();
  }

  get = (path) => valueAt(this.data, path);

  // `focus` is an id, or the path of the value whose first control is to have it.
  set(path, value, redraw, focus) {
    const before = this.tree;
    setAt(this.data, path, value);
    if (redraw || this.tree !== before) this.draw(focus);
    this.edited();
  }

  switchTo(section, path, chosen) {
    for (const [key, node] of Object.entries(section.keys).filter(([, each]) => each.variants)) {
      const at = [...path.slice(0, -1), key];
      if (node.variants[chosen]) setAt(this.data, at, this.get(at) ?? this.#putAside.get(String(at)));
      else if (this.get(at) !== undefined) this.#putAside.set(String(at), this.get(at)), setAt(this.data, at, undefined);
      if (node.variants[chosen]) this.#putAside.delete(String(at));
    }
    this.set(path, chosen, true);
  }

  // Its place among the keys that come first, or -1.
  rank(path) {
    const key = `${path.filter((part) => typeof part !== "number").join(".")}.`;
    return this.tree.first.findIndex((each) => `${each}.`.startsWith(key));
  }

  draw(focus = document.activeElement.id) {
    const keys = keysOf(this, this.tree, []).filter(([key]) => key !== "kind");
    const first = keys.filter(([key]) => this.rank([key]) >= 0).sort(([a], [b]) => this.rank([a]) - this.rank([b]));
    const rest = keys.filter(([key]) => this.rank([key]) < 0).sort(([, a], [, b]) => Boolean(FIELDS[a.type]) - Boolean(FIELDS[b.type]));
    const card = (child) => make("div", { className: "card" }, child);
    const drawn = (isFolded) => ([key, node]) => {
      if (FIELDS[node.type] || node.item?.type === "number") return card(anyValue(this, node, [key]));
      const label = isFolded && this.get([key]) !== undefined ? `${node.label} · set` : node.label;
      return group(this, { ...node, label }, [key], "card", isFolded);
    };
    const wrongKind = Object.hasOwn(this.trees, formName(this.data)) ? [] : [anyValue(this, this.tree.keys.kind, ["kind"])];
    const strays = [...wrongKind, ...straysOf(this, this.tree, [])].map(card);
    const scrolled = scrollY;
    this.element.replaceChildren(...strays, ...first.map(drawn(false)), make("h2", {}, "More settings"), ...rest.map(drawn(true)));
    this.show(this.#remarks);
    scrollTo(0, scrolled);
    if (!Array.isArray(focus) && !this.element.contains(byId(focus))) return;
    if (Array.isArray(focus)) this.goTo(focus.join("."));
    else byId(focus).focus();
  }

  // That of the key, or of the nearest section above it.
  #slotOf(key) {
    for (const parts = key.split("."); key && parts.length; parts.pop()) {
      const found = byId(idOf("said", parts));
      if (found) return found;
    }
  }

  #unfold(element) {
    for (let above = element.closest("details"); above; above = above.parentElement.closest("details")) above.open = true;
  }

  show(remarks) {
    this.#remarks = remarks;
    for (const each of this.element.querySelectorAll(".said")) each.replaceChildren();
    for (const each of this.element.querySelectorAll("[aria-invalid]")) each.ariaInvalid = null;
    for (const [className, all] of [["error", remarks.errors], ["doubt", remarks.warnings]]) {
      for (const { key, text } of all) {
        const slot = this.#slotOf(key);
        if (!slot) continue;
        slot.append(make("p", { className }, withCode(slot.dataset.key === key && text.startsWith(`${key}: `) ? text.slice(key.length + 2) : text)));
        if (className !== "error") continue;
        this.#unfold(slot);
        for (const input of this.element.querySelectorAll(`[aria-describedby~="${CSS.escape(slot.id)}"]`)) input.ariaInvalid = "true";
      }
    }
  }

  goTo(key) {
    const slot = this.#slotOf(key);
    if (!slot) return;
    this.#unfold(slot);
    const holder = slot.parentElement;
    (holder.querySelector(`[name^="${CSS.escape(key)}"]`) ?? holder.querySelector("input, select, button"))?.focus({ preventScroll: true });
    slot.parentElement.scrollIntoView({ block: holder.offsetHeight > innerHeight / 2 ? "start" : "center" });
  }
}
