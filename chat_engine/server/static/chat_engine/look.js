// On a phone, the pages that are not the daily work start folded.
const narrow = matchMedia("(max-width: 767px)");
const more = document.querySelector("#navigation details");
const fold = () => more && (more.open = !narrow.matches);
narrow.addEventListener("change", fold);
fold();

// Django's lists scroll sideways, which a keyboard must reach too.
for (const results of document.querySelectorAll("#changelist .results")) results.tabIndex = 0;

// Django gives these fields no name that a screen reader would say.
const names = { "#searchbar": "Search", ".vDateField": "Date", ".vTimeField": "Time" };
for (const [fields, name] of Object.entries(names))
  for (const field of document.querySelectorAll(fields)) field.ariaLabel = name;
