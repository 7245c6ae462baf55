// The choice of an example or a saved scenario, and the questions that keep edits from being lost.
import { ask, button, make } from "./dom.js";

const EXAMPLES = {
  fall: ["A meteorite fall", "Where stones of each mass land after a fireball"],
  trajectory: ["One body's trajectory", "A capsule or an asteroid, from orbit or entry to the ground"],
  orbital_breakup: ["A breakup in orbit", "The debris of an explosion or a collision, and its decay"],
};

export function choices(folder, scenarios, choose) {
  const example = ([kind, [name, what]]) => button([make("b", {}, name), make("span", {}, what)], () => choose({ example: kind }));
  return make(
    "div",
    { className: "choices" },
    scenarios.length > 0 && [make("h3", {}, "Go on with a scenario"), make("div", { className: "scenarios" }, scenarios.map((name) => button(name, () => choose({ name }))))],
    make("h3", {}, "Start from an example"),
    make("div", { className: "examples" }, Object.entries(EXAMPLES).map(example)),
    make("p", { className: "caption" }, `Scenarios, their files and their results are kept in ${folder}`),
  );
}

export const askWhichToOpen = (folder, scenarios) =>
  ask("Open a scenario", (close) => [choices(folder, scenarios, close), make("div", { className: "buttons" }, button("Go back", () => close()))]);

export const askAboutEdits = (name) =>
  ask("Keep your edits?", (close) => [
    make("p", {}, `${name} has edits that are not saved.`),
    make("div", { className: "buttons" }, button("Save them", () => close("save"), { className: "primary" }), button("Discard them", () => close("discard")), button("Go back", () => close())),
  ]);
