// Light or dark: the system's choice until the reader makes one. The body is marked as JupyterLab
// marks it, so panels need one set of styles for both.
const KEY = "popwidgets-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const button = document.querySelector(".site-theme");
let chosen = null;
try {
  chosen = localStorage.getItem(KEY);
} catch {
  // Storage is blocked, so the choice lasts for this page only.
}

const isDark = () => (chosen ? chosen === "dark" : system.matches);

function apply() {
  const dark = isDark();
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  document.body.dataset.jpThemeLight = String(!dark);
  document.body.dataset.jpThemeName = dark ? "JupyterLab Dark" : "JupyterLab Light";
  document.getElementById("site-dark-theme").media = dark ? "screen" : "not all";
  button.setAttribute("aria-pressed", String(dark));
}

button.addEventListener("click", () => {
  chosen = isDark() ? "light" : "dark";
  apply();
  try {
    localStorage.setItem(KEY, chosen);
  } catch {
    // As above.
  }
});
system.addEventListener("change", apply);
apply();
