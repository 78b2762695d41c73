// What every page does: send waiting drafts, keep the crews' pages for offline use, and small conveniences.
import { flush, say, showOutbox } from "./drafts.js";

if (document.body.dataset.user) {
  const receipt = sessionStorage.getItem("receipt");
  sessionStorage.removeItem("receipt");
  if (receipt) say(receipt);

  // With no storage in this browser there are no drafts, and the forms post as usual.
  const sendWaiting = () => flush().catch(() => {});
  showOutbox().then(sendWaiting, () => {});
  addEventListener("online", sendWaiting);
  setInterval(sendWaiting, 5000);

  const pages = [...document.querySelectorAll("[data-offline], #entry")].map((each) => each.pathname ?? location.pathname);
  if (pages.length && navigator.serviceWorker) {
    navigator.serviceWorker
      .register("/service-worker.js")
      .then(() => navigator.serviceWorker.ready)
      .then((ready) => ready.active.postMessage(pages), () => {});
  }
} else if (location.pathname === "/sign-in/") {
  window.caches?.delete("fracas-pages"); // kept pages show the last person's records; their drafts stay
}

document.querySelector("[data-problems]")?.focus();
const tab = document.querySelector(".pages [aria-current]");
const tabs = tab?.closest(".pages");
if (tab) tabs.scrollLeft = tab.offsetLeft + (tab.offsetWidth - tabs.clientWidth) / 2;

// A new system starts in this person's time zone, rather than in the first of the list.
const zones = document.querySelector("select[name=time_zone]");
if (zones && !zones.querySelector("[selected]")) {
  zones.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (!zones.value) zones.value = "UTC";
}

// A wide table scrolls sideways, which a keyboard can do only if it takes the focus.
export function focusableTables() {
  for (const box of document.querySelectorAll(".scroll")) if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
}
focusableTables();

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-tick-all]")) return;
  for (const box of target.closest("table").querySelectorAll("tbody [type=checkbox]")) box.checked = target.checked;
});

// A second tap on Save, while the first is on its way, would add the record twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (Date.now() - (form.dataset.sentAt ?? 0) < 5000) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});
