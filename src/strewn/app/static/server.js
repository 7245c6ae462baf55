// Talks to routes.py.
const token = new URLSearchParams(location.search).get("token");
const GONE = "The app does not answer. If it was stopped, start `strewn app` again: it kept any unsaved edits in a file.";

async function post(path, body) {
  const reply = await fetch(`${path}?token=${token}`, { method: "POST", body }).catch(() => {
    throw new Error(GONE);
  });
  const answer = await reply.json().catch(() => ({ error: reply.statusText }));
  if (!reply.ok) throw Object.assign(new Error(answer.error), { status: reply.status });
  return answer;
}

export const call = (action, asked = {}) => post(`/do/${action}`, JSON.stringify(asked));
export const resultAddress = (folder, name) => `/results/${token}/${[folder, ...name.split("/")].map(encodeURIComponent).join("/")}`;

export function upload(files, asked, limits) {
  if (files.length > limits.files) throw new Error(`More than ${limits.files} files. Add fewer at a time.`);
  if (files.reduce((sum, file) => sum + file.size + 1000, 0) > limits.bytes)
    throw new Error(`This is over ${limits.bytes / 1e6} MB. Copy it to the scenario's folder, and type its name in its field.`);
  const body = new FormData();
  body.append("asked", JSON.stringify(asked));
  for (const file of files) body.append("files", file);
  return post("/upload", body);
}

// Makes a function that starts each piece of work once the one before it has ended.
export function queue() {
  let last = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}

// One call of `work` at a time. Those asked for meanwhile become one, and make the first stale.
export function latestOnly(work) {
  let [busy, again] = [false, false];
  return async () => {
    again = true;
    if (busy) return;
    busy = true;
    try {
      while (again) {
        again = false;
        await work(() => again);
      }
    } finally {
      busy = false;
    }
  };
}
