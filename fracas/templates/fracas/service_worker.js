// Keeps the crews' pages, so that they open and reload with no connection. The network always comes first.
const CACHE = "fracas-pages";
const HOME = "{% url 'crew' %}";
const KEPT = /^\/(crew\/|systems\/[\w-]+\/(report|meters|count|trial)\/|static\/(fracas\/.*|.*\.css))$/;
const ASSETS = ["fracas.css", "icon.svg", "page.js", "entry.js", "drafts.js"].map((name) => `/static/fracas/${name}`);
const PATIENCE = 4000; // a weak signal hangs rather than fails

async function fetchAndKeep(request, path) {
  const response = await fetch(request);
  if (response.ok && !response.redirected && KEPT.test(path)) {
    await (await caches.open(CACHE)).put(path, response.clone());
  }
  return response;
}

async function answer(request, path) {
  const fresh = fetchAndKeep(request, path);
  const kept = await caches.match(path === "/" ? HOME : path, { ignoreVary: true });
  if (!kept) return fresh;
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE, kept));
  return Promise.race([fresh.then((response) => (response.status >= 500 ? kept : response), () => kept), late]);
}

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const path = new URL(event.request.url).pathname;
  if (event.request.method === "GET" && (path === "/" || KEPT.test(path))) {
    event.respondWith(answer(event.request, path));
  }
});
self.addEventListener("message", (event) => {
  const paths = new Set([HOME, "{% static 'reviews/reviews.css' %}", ...ASSETS, ...event.data].filter((path) => KEPT.test(path)));
  event.waitUntil(Promise.allSettled([...paths].map((path) => fetchAndKeep(path, path))));
});
