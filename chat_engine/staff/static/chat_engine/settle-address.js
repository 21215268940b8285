// This page answered a form. At its own address its links work, and a reload sends nothing again.
history.replaceState(null, "", document.currentScript?.dataset.address);
