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
export const forget = (draft) => transact("readwrite", (store) => store.delete(draft.key));

export async function drafts() {
  const all = await transact("readonly", (store) => store.getAll());
  return all.filter((draft) => draft.user === user).sort((a, b) => a.timedAt - b.timedAt);
}

export function newDraft(path, title) {
  const key = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(16)).join("-");
  return { key, user, path, title, state: "editing", fields: [], files: [], timedAt: null };
}

// Resolves to the draft's next state, with the server's answer where there is one.
export async function send(draft) {
  const body = new FormData();
  for (const [name, value] of draft.fields) body.append(name, value);
  for (const file of draft.files) body.append("attachments", file);
  body.set("key", draft.key);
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
    // No answer. It may have been stored all the same; its key makes sending it again safe.
  }
  return { state: "waiting" };
}

export function say(text) {
  const note = Object.assign(document.createElement("p"), { className: "note success", textContent: text });
  document.getElementById("messages").append(note);
}

export async function showOutbox(except) {
  const entries = (await drafts()).filter((draft) => draft.state !== "editing" && draft.key !== except);
  const shown = entries.map((draft) => {
    const entry = document.getElementById("outbox-entry").content.cloneNode(true);
    const typed = draft.fields.filter(([name, value]) => value && name !== "confirmed").map(([, value]) => value);
    const when = new Date(draft.timedAt).toLocaleString();
    entry.querySelector("[data-summary]").textContent = [draft.title, when, ...typed].join(" · ");
    entry.querySelector("[data-open]").href = `${draft.path}?draft=${draft.key}`;
    entry.querySelector("[data-discard]").onclick = async (event) => {
      if (confirm(event.target.dataset.discard)) await forget(draft).then(() => showOutbox());
    };
    for (const part of entry.querySelectorAll("[data-when]")) if (part.dataset.when !== draft.state) part.remove();
    return entry;
  });
  document.getElementById("outbox").replaceChildren(...shown);
}

// Keys that are on their way from this page, which the periodic flush must leave alone.
export const inFlight = new Set();

export async function flush() {
  for (const draft of await drafts()) {
    if (!["waiting", "signed-out"].includes(draft.state) || inFlight.has(draft.key)) continue;
    inFlight.add(draft.key);
    const { state, receipt } = await send(draft);
    if (state === "stored") await forget(draft).then(() => say(receipt));
    else if (state !== draft.state) await keep({ ...draft, state });
    inFlight.delete(draft.key);
    await showOutbox();
  }
}
