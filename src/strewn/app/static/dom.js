// Builds elements. Text is only ever appended as text.
export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (name.includes("-") || name === "list") element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const button = (text, onclick, more = {}) => make("button", { type: "button", onclick, ...more }, text);
export const unseen = (text) => make("span", { className: "unseen" }, text);
export const withCode = (text) => text.split("`").map((part, i) => (i % 2 ? make("code", {}, part) : part));

// Resolves to what `content` passes to its argument, or to nothing on Escape.
export function ask(title, content) {
  return new Promise((resolve) => {
    let answer;
    const close = (value) => ((answer = value), dialog.close());
    const dialog = make("dialog", { ariaLabel: title }, make("h2", {}, title), content(close));
    dialog.onclose = () => (dialog.remove(), resolve(answer));
    document.body.append(dialog);
    dialog.showModal();
  });
}

export function askForText(title, why, label, value, verb) {
  return ask(title, (close) => {
    const input = make("input", { id: "answer", value, required: true });
    const onsubmit = (event) => (event.preventDefault(), close(input.value));
    const buttons = [make("button", { className: "primary" }, verb), button("Go back", () => close())];
    return make("form", { onsubmit }, make("p", {}, why), make("label", { htmlFor: "answer" }, label), input, make("div", { className: "buttons" }, buttons));
  });
}
