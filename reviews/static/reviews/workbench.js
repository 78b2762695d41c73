// Redraws the plan as it is typed. The server does the sums, so the preview is what would be stored.
import { focusableTables } from "../fracas/page.js";
import { drawCharts, replace } from "./charts.js";

const form = document.getElementById("plan");
const count = form.elements["phase-TOTAL_FORMS"];
let timer;
let latest = 0;

async function preview() {
  const asked = ++latest;
  const options = { method: "POST", body: new FormData(form), headers: { "X-Preview": "1" }, redirect: "error" };
  const response = await fetch(location.href, options).catch(() => null);
  const text = response?.ok ? await response.text() : "";
  if (asked !== latest) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  for (const old of document.querySelectorAll("[data-preview]")) {
    const fresh = page.getElementById(old.id);
    if (fresh) replace(old, fresh);
    else old.replaceChildren(); // no answer: a curve for other inputs would mislead
  }
  focusableTables();
  drawCharts();
}

form.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(preview, 200);
});

document.getElementById("add-phase").addEventListener("click", () => {
  const rows = document.getElementById("phases");
  rows.insertAdjacentHTML("beforeend", document.getElementById("empty-phase").innerHTML.replaceAll("__prefix__", count.value));
  count.value = Number(count.value) + 1;
  rows.lastElementChild.querySelector("[name$=-name]").focus();
});

preview();
