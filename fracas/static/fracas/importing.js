// The progress bar, and two guards for the upload and the preview. Each page works without them.
const bar = document.getElementById("progress");

async function follow() {
  try {
    const response = await fetch(bar.dataset.url, { redirect: "error", cache: "no-store" });
    const now = response.status === 404 ? {} : await response.json();
    if (now.state !== bar.dataset.state) return location.reload();
    if (now.rows_in_all) Object.assign(bar, { max: now.rows_in_all, value: now.rows_done });
  } catch {
    // The server may be restarting, after which the import goes on.
  }
  setTimeout(follow, 500);
}
if (bar) follow();

const LONGEST_FIELD = 300_000; // characters; the server takes more than this only as a file
const upload = document.getElementById("upload");
upload?.addEventListener("submit", (event) => {
  const { file, cells } = upload.elements;
  if (cells.value.length > LONGEST_FIELD && !file.files.length) {
    const pasted = new DataTransfer();
    pasted.items.add(new File(["\ufeff", cells.value], upload.dataset.pasted));
    [file.files, cells.value] = [pasted.files, ""];
  }
  file.setCustomValidity(file.files[0]?.size > file.dataset.limit ? upload.dataset.tooLarge : "");
  if (!file.reportValidity()) event.preventDefault();
});

// Once a choice has changed, the button shows a new preview instead of storing the old one.
document.getElementById("choices")?.addEventListener("change", () => {
  const button = document.querySelector("[name=store]");
  if (button) button.textContent = button.dataset.changed;
});
