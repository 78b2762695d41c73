// Results must never seem to belong to inputs that have since changed, and a paste must never be lost.
const form = document.querySelector(".calculator form");
const warning = document.querySelector("[data-stale]");

function isChanged(input) {
  if (input.type === "checkbox") return input.checked !== input.defaultChecked;
  if (input.options) return input.selectedIndex !== Math.max(0, [...input.options].findIndex((each) => each.defaultSelected));
  return input.value !== input.defaultValue;
}

function markStale() {
  if (!warning) return;
  warning.hidden = ![...form.querySelectorAll("input, select, textarea")].some(isChanged);
  warning.closest("#outcome").classList.toggle("stale", !warning.hidden);
}

form.addEventListener("input", ({ target }) => {
  target.setCustomValidity("");
  markStale();
});
addEventListener("pageshow", markStale); // going back or reloading restores what was typed

// The server turns a very large request away unread, so it could not show the form again.
form.addEventListener("submit", (event) => {
  const box = [...form.querySelectorAll("[data-most]")].find((each) => each.value.length > each.dataset.most);
  if (!box) return;
  event.preventDefault();
  box.setCustomValidity(box.dataset.tooLong);
  box.reportValidity();
});
