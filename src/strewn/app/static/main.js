// Holds the draft, and joins the buttons, the form and the views to the server.
import { askForText, byId, make, withCode } from "./dom.js";
import { Form } from "./form.js";
import { dimLine, showLine } from "./line.js";
import { askAboutEdits, askWhichToOpen, choices } from "./opening.js";
import { call, latestOnly, queue, upload } from "./server.js";
import { formName } from "./values.js";
import { showChecking, showReport, showTab, showVerdict } from "./views.js";
import { follow } from "./work.js";

const PAUSE_MS = 150; // Of typing, before a check.
const start = await call("begin");
const form = new Form(start.forms, edited, attempt(copyIn));
let draft; // { origin, name, data, unsaved }
let untouched; // The draft's content when it was opened or saved.
let opening = 0; // Counts the scenarios that have been opened.
let timer;
// A page that is loaded anew goes on from the last check or save, so neither may overtake the other.
const inTurn = queue();

const content = () => JSON.stringify([draft.name, draft.data]);
const hasEdits = () => Boolean(draft) && content() !== untouched;
const sent = () => ({ ...draft, unsaved: draft.unsaved || hasEdits() });
const say = (text) => byId("alert").replaceChildren(...withCode(text));

function attempt(action) {
  return async (...given) => {
    say("");
    try {
      return await action(...given);
    } catch (error) {
      say(error.message);
    }
  };
}

const drawLine = latestOnly(async () => {
  const asked = content();
  const line = await call("line", sent()).catch((error) => ({ error }));
  if (asked !== content()) return;
  if (line.error) dimLine(line.error.message);
  else showLine(line);
});

async function checkNow(isStale = () => false) {
  const [asked, verdict] = await inTurn(async () => [content(), await call("check", sent())]);
  if (isStale() || asked !== content()) return verdict;
  showReport(verdict.report);
  form.show(verdict);
  showVerdict(verdict, (key) => form.goTo(key));
  if (!["fall", "cameras"].includes(formName(draft.data))) showLine({ note: "Only a fall has a preview. Press Run for the report." });
  else if (verdict.errors.length) dimLine("The fall line follows once the mistakes are mended.");
  else dimLine(byId("fall-line") ? "" : "Flying test stones…"), drawLine();
  return verdict;
}
const check = latestOnly((isStale) => checkNow(isStale).catch((error) => say(error.message)));

function showState() {
  byId("saved").textContent = sent().unsaved ? "Not saved" : "Saved";
  byId("fetch").hidden = formName(draft.data) === "orbital_breakup";
  document.title = `${draft.name} · Strewn`;
}

function edited() {
  showState();
  dimLine();
  clearTimeout(timer);
  timer = setTimeout(check, PAUSE_MS);
}

async function listing() {
  const found = await call("listing");
  byId("folder-files").replaceChildren(...found.files.map((value) => make("option", { value })));
  return found;
}

function load(opened, { isAnother = true, isEdited = false } = {}) {
  draft = opened;
  untouched = isEdited ? undefined : content();
  document.body.classList.add("open");
  byId("welcome").hidden = true;
  byId("name").value = draft.name;
  if (isAnother) {
    opening += 1;
    byId("read").replaceChildren();
    byId("work").hidden = byId("cancel").disabled;
    showLine({ note: "" }), showChecking(), showReport(), showTab("preview");
  }
  form.load(draft.data, isAnother);
  edited();
  listing();
}

// Saving, running and fetching all write the file. Says whether that was done.
async function write(action, more = {}) {
  if (!/\.\w+$/.test(draft.name)) byId("name").value = draft.name += ".yaml";
  try {
    await inTurn(async () => {
      const [held, written] = [draft, content()];
      const { origin } = await call(action, { ...sent(), ...more });
      Object.assign(held, { origin, unsaved: false });
      if (held === draft) untouched = written;
    });
  } catch (error) {
    if (error.status !== 409) throw error;
    const why = `${error.message}. Your edits are still here. To keep both versions, give yours another name.`;
    const name = await askForText("Keep both versions", why, "New name", draft.name.replace(/(\.\w+)$/, "-mine$1"), "Save a copy");
    if (!name) return say(`${error.message}.`);
    byId("name").value = draft.name = name;
    return write(action, more);
  }
  showState();
  check(); // For edits made meanwhile.
  return true;
}

async function mayLeave() {
  const answer = hasEdits() ? await askAboutEdits(draft.name) : "discard";
  return answer === "save" ? write("save") : answer === "discard";
}

async function open(asked) {
  if (!asked || !(await mayLeave())) return;
  load(await call("open", asked));
  scrollTo(0, 0);
}

// The user may have been at the scenario or its files in another program.
async function comeBack() {
  if (!draft || !byId("cancel").disabled) return draft && check();
  const [held, asked] = [draft, content()];
  const isIdle = () => draft === held && asked === content() && !sent().unsaved && !byId("form").inert;
  if (!(await checkNow()).changedOutside || !isIdle()) return;
  const opened = await call("open", { name: draft.name });
  if (!isIdle()) return;
  load(opened, { isAnother: false });
  say(`${draft.name} was changed outside the app. The form now shows that version.`);
}

async function finish() {
  const [before, ended] = [opening, await follow()];
  if (ended.state !== "done" || (opening !== before && ended.name !== draft.name)) return;
  if (ended.action === "run") {
    showReport((await inTurn(() => call("check", sent()))).report), showTab("report");
  } else {
    const merged = await call("open", { name: ended.name, edits: sent() });
    load(merged, { isAnother: false, isEdited: merged.unsaved });
  }
}

async function begin(action, more) {
  const { errors } = action === "run" ? await checkNow() : { errors: [] };
  if (errors.length) return showTab("preview"), form.goTo(errors[0].key), say(`Mend this first. ${errors[0].text}`);
  if (!(await write(action, more))) return;
  const finished = finish();
  if (getComputedStyle(byId("outputs")).position !== "sticky") byId("outputs").scrollIntoView();
  await finished;
}

async function copyIn(files) {
  return (await upload(files, { copyOnly: true }, start.limits)).names;
}

async function addFiles(files, choice) {
  if (!files.length) return;
  byId("read").replaceChildren(make("li", {}, "Reading…"));
  byId("form").inert = true; // The answer replaces its data.
  let answer;
  try {
    answer = await upload(files, { draft: draft && sent(), choice }, start.limits);
  } finally {
    byId("form").inert = false;
    byId("read").replaceChildren();
  }
  const table = answer.read.find((each) => !each.read && /--(row|time)/.test(each.text));
  if (table && files.length === 1) {
    const why = table.text.replace(/--(row|time)/g, "its $1");
    const chosen = await askForText("Which fireball?", why, "Its day or time in UTC, or its row", choice ?? "", "Use it");
    return chosen && addFiles(files, chosen);
  }
  if (answer.read.some((each) => each.read)) {
    const isAnother = answer.draft.origin !== draft?.origin;
    if (isAnother && !(await mayLeave())) return;
    load(answer.draft, { isAnother, isEdited: true });
  }
  const item = ({ name, text, look }) => make("li", { className: look }, !text.startsWith(name) && make("b", {}, `${name} `), withCode(text));
  byId("read").replaceChildren(...answer.read.map(item));
  byId("adding").scrollIntoView({ block: "nearest" });
}

byId("open").onclick = attempt(async () => open(await askWhichToOpen(start.folder, (await listing()).scenarios)));
byId("save").onclick = attempt(() => write("save"));
byId("run").onclick = attempt(() => begin("run"));
byId("fetch").onclick = attempt(() => begin("fetch"));
byId("winds-only").onclick = attempt(() => begin("fetch", { windsOnly: true }));
byId("cancel").onclick = attempt(() => call("cancel"));
byId("name").oninput = ({ target }) => ((draft.name = target.value.trim()), edited());
byId("form").addEventListener("input", () => say(""));
byId("files").onchange = attempt(({ target }) => {
  const files = [...target.files];
  target.value = "";
  return addFiles(files);
});
addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && (event.preventDefault(), byId("drop").classList.add("over")));
addEventListener("dragleave", () => byId("drop").classList.remove("over"));
addEventListener("drop", (event) => {
  byId("drop").classList.remove("over");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  attempt(addFiles)([...event.dataTransfer.files]);
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key !== "s" || !draft) return;
  event.preventDefault();
  byId("save").click();
});
addEventListener("focus", () => comeBack().catch((error) => say(error.message)));
addEventListener("beforeunload", (event) => hasEdits() && event.preventDefault());

if (start.draft) {
  load(start.draft, { isEdited: start.draft.unsaved });
  const { state, name } = await call("progress");
  if (state === "working") attempt(name === draft.name ? finish : follow)();
} else {
  byId("welcome").append(choices(start.folder, (await listing()).scenarios, attempt(open)));
  byId("welcome").hidden = false;
  say(start.problem ?? "");
}
