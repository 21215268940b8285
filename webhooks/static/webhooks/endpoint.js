// Shows the fields of the chosen kind.
const kinds = JSON.parse(document.getElementById("kinds").textContent);
const choice = document.getElementById("id_kind");

function show() {
  const shown = ["name", ...kinds[choice.value].fields];
  for (const row of document.querySelectorAll(".form-row")) {
    row.classList.toggle("hidden", !shown.some((name) => row.classList.contains(`field-${name}`)));
  }
}

if (choice) show();
choice?.addEventListener("change", () => {
  show();
  document.getElementById("id_retry").checked = kinds[choice.value].retry;
});
