// Reports and meters that the server has not yet acknowledged, kept in the browser with their files.
// A draft is "editing", then "waiting" or "signed-out" until it is stored, or "refused" until it is corrected.
const user = document.body.dataset.user;
let database;

function open() {
  database ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("fracas", 1);
    request.onupgradeneeded = () => request.result.createObjectStore("drafts", { keyPath: "key" });
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return database;
}

async function transact(mode, work) {
  const transaction = (await open()).transaction("drafts", mode, { durability: "strict" });
  const request = work(transaction.objectStore("drafts"));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

export const keep = (draft) => transact("readwrite", (store) => store.put(draft));
// A sent draft moves to a place of its own, where another tab with the same form open cannot overwrite it.
export function move(draft, moved) {
  return transact("readwrite", (store) => {
    store.delete(draft.key);
    return store.put(moved);
  });
}
export const forget = (draft) => transact("readwrite", (store) => store.delete(draft.key));

export async function drafts() {
  const all = await transact("readonly", (store) => store.getAll());
  return all.filter((draft) => draft.user === user).sort((a, b) => a.timedAt - b.timedAt);
}

export const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(16)).join("-");

// `key` is its place in this browser; `once` is how the server knows a repeat.
export function newDraft(path, title) {
  return { key: newKey(), once: newKey(), user, path, title, state: "editing", fields: [], typed: [], files: [], timedAt: null };
}

// Resolves to the draft's next state, with the server's answer where there is one.
export async function send(draft) {
  const body = new FormData();
  for (const [name, value] of draft.fields) body.append(name, value);
  for (const file of draft.files) body.append("attachments", file);
  body.set("key", draft.once);
  body.set("age", Math.max(0, (Date.now() - draft.timedAt) / 1000));
  // From the cookie: the token in a kept page is stale after a new sign-in.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  const bytes = draft.files.reduce((sum, file) => sum + file.size, 0);
  try {
    const response = await fetch(draft.path, {
      method: "POST",
      body,
      headers: { "X-CSRFToken": token, "X-Draft-Of": draft.user },
      redirect: "manual",
      signal: AbortSignal.timeout?.(15000 + bytes / 20),
    });
    if (response.status === 201) return { state: "stored", ...(await response.json()) };
    if (response.type === "opaqueredirect" || response.status === 401) return { state: "signed-out" };
    if (response.status === 422) return { state: "refused", page: await response.text() };
    if ([400, 403, 404, 413].includes(response.status)) return { state: "refused" };
  } catch {
    // No answer. It may have been stored all the same; `once` makes sending it again safe.
  }
  return { state: "waiting" };
}

export function say(text) {
  const note = Object.assign(document.createElement("p"), { className: "note success", textContent: text });
  document.getElementById("messages").append(note);
}

// Keys that this page's form is sending or correcting, which the outbox must leave alone.
export const inForm = new Set();
let listed = "";

export async function showOutbox() {
  const entries = (await drafts()).filter((draft) => draft.state !== "editing" && !inForm.has(draft.key));
  // Redrawing the same list would take the focus, and have a screen reader say it all again.
  const list = entries.map((draft) => draft.key + draft.state).join();
  if (list === listed) return;
  listed = list;
  const shown = entries.map((draft) => {
    const entry = document.getElementById("outbox-entry").content.cloneNode(true);
    const when = new Date(draft.timedAt).toLocaleString();
    entry.querySelector("[data-summary]").textContent = [draft.title, when, ...draft.typed].join(" · ");
    entry.querySelector("[data-open]").href = `${draft.path}?draft=${draft.key}`;
    entry.querySelector("[data-discard]").onclick = async (event) => {
      if (confirm(event.target.dataset.discard)) await forget(draft).then(showOutbox);
    };
    for (const part of entry.querySelectorAll("[data-when]")) if (part.dataset.when !== draft.state) part.remove();
    return entry;
  });
  document.getElementById("outbox").replaceChildren(...shown);
}

let flushing;

// One at a time and oldest first, however slow the link: a meter is checked against those before it.
export function flush() {
  flushing ??= sendWaiting().finally(() => (flushing = null));
  return flushing;
}

async function sendWaiting() {
  // The server's time for a draft is late by the length of its upload, and the next must not come before it.
  let earliest = 0;
  for (const draft of await drafts()) {
    if (!["waiting", "signed-out"].includes(draft.state) || inForm.has(draft.key)) continue;
    const [timedAt, began] = [Math.max(draft.timedAt, earliest), Date.now()];
    const { state, receipt } = await send({ ...draft, timedAt });
    if (state === "stored") earliest = timedAt + Date.now() - began;
    if (state === "stored") await forget(draft).then(() => say(receipt));
    else if (state !== draft.state) await keep({ ...draft, state });
    await showOutbox();
  }
  await showOutbox(); // another tab may have sent some
}
