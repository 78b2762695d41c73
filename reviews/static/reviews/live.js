// Keeps a page's figures current: asks for the stamp, and swaps in the parts marked data-live when it changes.
import { focusableTables } from "../fracas/page.js";
import { drawCharts, replace } from "./charts.js";

const EVERY = 400;
const state = () => document.getElementById("pulse");

async function fetched(url) {
  const response = await fetch(url, { redirect: "error", cache: "no-store", signal: AbortSignal.timeout?.(10000) });
  if (!response.ok) throw new Error(response.statusText);
  return response.text();
}

async function follow() {
  let lost = false;
  try {
    if (!document.hidden && (await fetched(state().dataset.url)) !== state().dataset.stamp) {
      const page = new DOMParser().parseFromString(await fetched(location.href), "text/html");
      for (const old of document.querySelectorAll("[data-live]")) {
        const fresh = page.getElementById(old.id);
        if (fresh) replace(old, fresh);
      }
      focusableTables();
      drawCharts();
    }
  } catch {
    lost = true;
  }
  state().querySelector("[data-lost]").hidden = !lost;
  setTimeout(follow, lost ? 5 * EVERY : EVERY);
}

follow();
