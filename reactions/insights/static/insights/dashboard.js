// With many votes, the page opens on the tallies. This fetches what needs their voters.
const finding = document.getElementById("finding");
fetch(finding.dataset.rest)
  .then((answer) => answer.text())
  .then((text) => {
    const whole = new DOMParser().parseFromString(text, "text/html");
    if (!whole.getElementById("finding")) throw new Error(text);
    for (const id of ["finding", "headlines", "chart", "themes", "comparison"])
      document.getElementById(id).replaceWith(whole.getElementById(id));
  })
  .catch(() => (finding.querySelector("[role=status]").textContent = "The server is busy"));
