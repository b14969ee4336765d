// Shows the view that the address names, on the screen and on paper.
// A view is a function from the address's parameters to { controls, zoom, figures }.
import { changes } from "report/changes.js";
import { title } from "report/data.js";
import { duties, turns } from "report/duties.js";
import { exchanges } from "report/exchanges.js";
import { printFigures, showFigures } from "report/figures.js";
import { maintenance } from "report/maintenance.js";
import { plotly } from "report/plotly.js";
import { robustness } from "report/robustness.js";
import { roster } from "report/roster.js";
import { startSearch } from "report/search.js";
import { stations } from "report/stations.js";
import { why } from "report/why.js";
import { workshop } from "report/workshop.js";

const VIEWS = new Map(
  Object.entries({ roster, duties, turns, exchanges, maintenance, workshop, stations, why, robustness, changes }),
);
const sections = [...document.querySelectorAll("main > section")];
const scrolled = new Map();
let clearScreen = () => {};
let clearPaper = () => {};

function current() {
  const [name, query] = location.hash.slice(1).split("?");
  const section = sections.find(({ dataset }) => dataset.view === name) ?? sections[0];
  return { section, view: VIEWS.get(section.dataset.view), params: Object.fromEntries(new URLSearchParams(query)) };
}

function show() {
  const { section, view, params } = current();
  const focused = document.activeElement?.matches("select") && document.activeElement.name;
  clearScreen();
  for (const other of sections) other.hidden = other !== section;
  for (const tab of document.querySelectorAll("nav a"))
    tab.ariaCurrent = String(tab.hash === `#${section.dataset.view}`);
  if (view) {
    const { controls = [], zoom, figures } = view(params, false);
    section.querySelector(".controls")?.replaceChildren(...[...controls, zoom?.buttons()].filter(Boolean));
    clearScreen = showFigures(section.querySelector(".figures"), figures, zoom);
    [...section.querySelectorAll("select")].find((select) => select.name === focused)?.focus();
  }
  scrollTo(0, scrolled.get(location.hash) ?? 0);
}

addEventListener("beforeprint", () => {
  const { section, view, params } = current();
  clearPaper();
  if (!view) return;
  const { zoom, figures } = view(params, true);
  clearPaper = printFigures(section.querySelector(".paper"), figures, zoom, title);
});
addEventListener("afterprint", () => clearPaper());
addEventListener("hashchange", ({ oldURL }) => {
  scrolled.set(new URL(oldURL).hash, scrollY);
  show();
});

history.scrollRestoration = "manual";
document.getElementById("print").addEventListener("click", () => print());
startSearch(document.getElementById("search"));
show();
document.documentElement.classList.add("ready");
// While the first view is being read.
setTimeout(plotly, 1000);
