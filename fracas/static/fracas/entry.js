// The crews' forms: every keystroke is kept as a draft, and sending never loses it.
import { drafts, forget, inForm, keep, move, newDraft, newKey, send, showOutbox } from "./drafts.js";

const form = document.getElementById("entry");
const restored = document.getElementById("restored");
const UNKEPT = ["csrfmiddlewaretoken", "key", "age", "attachments"];
let draft;
let timeIsSettled = false; // once sent or restored, correcting a meter no longer moves the draft's time

// What is observed at a moment, and so gives the draft its time.
const observed = () => [...form.querySelectorAll("[name^=meter], [name=outcome]")];
const filesInput = () => form.querySelector("[type=file]");

function read() {
  draft.fields = [...new FormData(form)].filter(([name]) => !UNKEPT.includes(name));
  draft.files = [...(filesInput()?.files ?? [])];
  draft.typed = draft.fields
    .filter(([name, value]) => value && name !== "confirmed")
    .map(([name, value]) => {
      const input = form.elements[name];
      if (name.startsWith("meter")) return `${input.labels[0].textContent} ${value}`;
      return input.selectedOptions?.[0].text ?? value;
    });
}

function showFiles() {
  if (!filesInput()) return;
  const chosen = new DataTransfer();
  for (const file of draft.files) chosen.items.add(file);
  filesInput().files = chosen.files;
}

function showLastMeter() {
  for (const note of form.querySelectorAll("[data-last-meter-of]")) {
    note.hidden = note.dataset.lastMeterOf !== form.elements.unit.value;
  }
}

function restore(kept) {
  draft = kept;
  timeIsSettled = Boolean(draft.timedAt);
  for (const [name, value] of draft.fields) {
    const input = form.elements[name];
    if (!input || name === "confirmed") continue;
    input.value = value;
    if (value) input.closest("details")?.setAttribute("open", "");
  }
  showFiles();
  showLastMeter();
  restored.querySelector("time").textContent = new Date(draft.timedAt).toLocaleString();
  restored.querySelector("[data-timed]").hidden = !draft.timedAt;
  restored.hidden = false;
}

function startAfresh() {
  for (const input of form.querySelectorAll("input, textarea, select")) {
    if (input.type === "checkbox") input.checked = false;
    else if (input.type !== "hidden" && input.name !== "unit") input.value = "";
    input.removeAttribute("aria-invalid");
  }
  for (const message of form.querySelectorAll(".errorlist, [data-problems]")) message.remove();
  draft = newDraft(location.pathname, form.dataset.title);
  timeIsSettled = false;
  restored.hidden = true;
}

function overLimit() {
  const { limitCount, limitFile, limitAll } = filesInput()?.dataset ?? {};
  const sizes = draft.files.map((file) => file.size / 2 ** 20);
  return sizes.length > limitCount || Math.max(...sizes) > limitFile || sizes.reduce((a, b) => a + b, 0) > limitAll;
}

// With no connection, the server cannot say what is missing until long after the crew has left the unit.
function complete() {
  observed()[0]?.toggleAttribute("required", observed().every((input) => !input.value));
  filesInput()?.setCustomValidity(overLimit() ? form.dataset.tooLarge : "");
  form.querySelector(":is(input, select, textarea):invalid")?.closest("details")?.setAttribute("open", "");
  return form.reportValidity();
}

function showRefusal(page) {
  const answer = new DOMParser().parseFromString(page, "text/html").getElementById("entry");
  if (!answer) return false;
  form.replaceChildren(...answer.childNodes);
  showFiles();
  (form.querySelector("[aria-invalid]") ?? form.querySelector("[data-problems]"))?.focus();
  return true;
}

async function submit() {
  draft.timedAt ??= Date.now();
  timeIsSettled = true;
  const sent = { ...draft, key: newKey(), state: "waiting" };
  inForm.add(sent.key);
  form.inert = true;
  try {
    await move(draft, sent);
  } catch {
    return form.submit(); // storage is full or barred, so the browser must send it now
  }
  const { state, receipt, next, page } = await send(sent);
  form.inert = false;
  try {
    if (page && showRefusal(page)) {
      // One refused while it waited stays in the outbox until it is corrected, but not above its own form.
      inForm.add(draft.key);
      await move(sent, draft);
      return await showOutbox();
    }
    startAfresh();
    if (state === "stored") {
      await forget(sent);
      sessionStorage.setItem("receipt", receipt);
      return location.assign(next);
    }
    if (state !== sent.state) await keep({ ...sent, state });
  } finally {
    inForm.delete(sent.key);
  }
  await showOutbox();
  scrollTo(0, 0);
}

async function start() {
  const asked = new URLSearchParams(location.search).get("draft");
  const own = (await drafts()).filter((each) => each.path === location.pathname);
  const refused = own.find((each) => each.key === asked && each.state === "refused");
  const kept = refused ?? own.findLast((each) => each.state === "editing");
  draft = newDraft(location.pathname, form.dataset.title);
  if (kept && !form.querySelector("[data-problems]")) restore(kept);

  form.addEventListener("input", ({ target }) => {
    if (observed().every((input) => !input.value)) [draft.timedAt, timeIsSettled] = [null, false];
    else if (observed().includes(target) && !timeIsSettled) draft.timedAt = Date.now();
    if (!timeIsSettled) restored.querySelector("[data-timed]").hidden = true;
    filesInput()?.setCustomValidity("");
    read();
    keep(draft).catch(() => {});
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (form.inert) return;
    read();
    if (complete()) submit();
  });
  restored.querySelector("button").onclick = () => forget(draft).then(startAfresh).then(showOutbox);
  form.dataset.ready = "";
  if (refused) submit(); // to bring back the server's messages
}

if (form) {
  form.addEventListener("change", showLastMeter);
  start().catch(() => {}); // with no storage in this browser, the form posts as usual
}
