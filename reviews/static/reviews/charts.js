// Draws each .chart from the Vega-Lite specification inside it.
// The options keep Vega within the content security policy: no eval, and no styles of its own.
const OPTIONS = { ast: true, actions: false, defaultStyle: false, renderer: "svg", tooltip: false };
const views = new Map();

export async function drawCharts() {
  for (const [element, view] of views) {
    if (!element.isConnected) {
      view?.finalize();
      views.delete(element);
    }
  }
  const waiting = [...document.querySelectorAll(".chart")].filter((element) => !views.has(element));
  for (const element of waiting) views.set(element, null);
  if (waiting.length) await import("/vega.js");
  for (const element of waiting) {
    const spec = JSON.parse(element.querySelector("script").textContent);
    views.set(element, await window.vegaEmbed(element, spec, OPTIONS));
    // One picture with one description: Vega's own roles on its parts have no names.
    element.setAttribute("role", "img");
    element.setAttribute("aria-label", spec.description);
    element.removeAttribute("aria-roledescription");
    element.querySelector("svg").setAttribute("aria-hidden", "true");
    element.style.minHeight = "";
    element.dataset.drawn = "";
  }
}

// Puts new content in an element's place, holding each chart's height so that the page does not jump.
export function replace(old, fresh) {
  const heights = [...old.querySelectorAll(".chart")].map((chart) => chart.offsetHeight);
  fresh.querySelectorAll(".chart").forEach((chart, n) => (chart.style.minHeight = `${heights[n] ?? 0}px`));
  old.replaceWith(fresh);
}

drawCharts();
