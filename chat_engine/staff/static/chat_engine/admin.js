// A shortened id, or a snippet, is copied whole by a click.
document.addEventListener("click", async ({ target }) => {
  if (!target.dataset?.copy) return;
  // Without HTTPS there is no clipboard, so it is shown to be selected.
  if (!navigator.clipboard) return target.replaceWith(target.dataset.copy);
  await navigator.clipboard.writeText(target.dataset.copy);
  target.classList.add("copied");
  setTimeout(() => target.classList.remove("copied"), 1500);
});

// On a phone, what is long starts folded.
document.addEventListener("DOMContentLoaded", () => {
  const narrow = matchMedia("(max-width: 767px)");
  const fold = () => document.querySelectorAll("[data-folds]").forEach((it) => (it.open = !narrow.matches));
  narrow.addEventListener("change", fold);
  fold();
});
