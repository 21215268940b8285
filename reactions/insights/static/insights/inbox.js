// The inbox by keyboard. Each key does what a control of the current item does.
const items = [...document.querySelectorAll(".item")];

function go(item) {
  item?.focus({ preventScroll: true });
  item?.scrollIntoView({ block: "nearest" });
}

// After a decision, the next vote has moved up into this place.
if (location.hash) go(document.getElementById(location.hash.slice(1)) ?? items.at(-1));

document.addEventListener("keydown", (event) => {
  const current = event.target.closest(".item");
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target.matches("input:not([type=checkbox]), textarea, select"))
    return event.key === "Escape" && go(current);
  if (event.key === "u") return document.querySelector(".undo")?.click();

  const step = { j: 1, k: -1 }[event.key];
  const key = event.key === "Enter" && event.target === current ? "o" : event.key;
  const control = [...(current?.querySelectorAll("[data-key]") ?? [])].find(
    (each) => each.dataset.key === key,
  );
  if (!step && !control) return;
  event.preventDefault();
  if (step) go(current ? items[items.indexOf(current) + step] : items[0]);
  if (step === 1 && current === items.at(-1)) document.querySelector("[rel=next]")?.focus();
  if (control?.matches("textarea")) control.focus();
  else control?.click();
});

const boxes = [...document.querySelectorAll("[name=answer]")];
const all = document.getElementById("tick-all");

function countTicks(event) {
  if (event?.target === all) for (const box of boxes) box.checked = all.checked;
  const ticked = boxes.filter((box) => box.checked).length;
  Object.assign(all, { checked: ticked === boxes.length, indeterminate: ticked % boxes.length > 0 });
  all.nextElementSibling.textContent = ticked ? `${ticked} ticked` : "Tick all";
  document.querySelector(".with-ticked").hidden = !ticked;
}

if (all) {
  document.addEventListener("change", countTicks);
  countTicks();
}
