// How each kind of thing is drawn. The hues are Okabe and Ito's, which colour-blind readers can tell apart, and
// marks that meet also differ in lightness or thickness, so that they survive a black-and-white printer. None is hatched:
// browsers print a hatch as a bitmap, which makes a roster slow to print and many times larger.
import { element } from "report/dom.js";

export const FONT = "Arial, 'Liberation Sans', Helvetica, sans-serif";
export const INK = "#1c2733";
export const MUTED = "#566473";
export const GRID = "#e8ecf0";
export const BAND = "#f6f8fa";
export const RULE = "#b9c3cd";
export const BLUE = "#0072b2";
export const VERMILLION = "#d55e00";
const ORANGE = "#e69f00";
const HEAVY = { fill: "#3b2a5a", text: "#ffffff", thickness: 16 };

// `thickness` is in px; without it a bar fills most of its row.
export const MARKS = {
  stand: { name: "Standing", fill: RULE, thickness: 1.5 },
  service: { name: "Service", fill: BLUE, thickness: 8 },
  coupled: { name: "Coupled to other units", fill: "#56b4e9", edge: INK, thickness: 12 },
  coupling: { name: "Couples or uncouples", fill: "#a8407a", thickness: 4 },
  late: { name: "Late service", fill: VERMILLION, thickness: 11 },
  exchanged: { name: "Service after an exchange", fill: "#009e73", edge: INK, thickness: 11 },
  empty: { name: "Empty run", fill: "#ffffff", edge: INK, thickness: 6 },
  visit: { name: "Workshop visit", fill: "#f5c766", edge: "#a87400", thickness: 14 },
  window: { name: "Long window", ...HEAVY },
  heavy: { name: "Heavy work", ...HEAVY },
  failure: { name: "Cannot move", fill: "rgba(213, 94, 0, 0.18)", edge: VERMILLION, thickness: 18 },
  work: { name: "Work", fill: "#f0b73f", edge: "#a87400" },
  wait: { name: "Waiting", fill: "#eef1f4", edge: "#97a3af" },
  move: { name: "Movement", fill: INK },
  reserve: { name: "In reserve", fill: "#d3efe6", edge: "#009e73" },
  closure: { name: "Tracks closed", fill: "#8c3e00", text: "#ffffff" },
  platform: { name: "On a platform", fill: "#8fcbf0", edge: BLUE },
  siding: { name: "On a siding", fill: "#eef1f4", edge: "#97a3af" },
  parked: { name: "Standing", fill: "#d5e9f6", edge: "#6ba7cc" },
  clash: { name: "When they do not fit", fill: "#fbe3d0" },
  found: { name: "Selected", fill: "#f6cfe5", edge: "#a8407a" },
  load: { name: "Tracks in use", fill: "#b5dcf5", edge: BLUE },
  full: { name: "No track free", fill: "#e2854a" },
  capacity: { name: "Open tracks", fill: INK, thickness: 1.5 },
  counter: { name: "Since the activity was last done", fill: BLUE, thickness: 2 },
  band: { name: "Tolerance band", fill: "#fbecc8" },
  expiry: { name: "Expiry", fill: ORANGE, thickness: 1.5 },
  limit: { name: "Limit", fill: VERMILLION, thickness: 2.5 },
  swap: { name: "Another unit takes over the duty", fill: INK, thickness: 1.5 },
};

const LEVELS = [
  { fill: "#f5c766", edge: "#a87400" },
  { fill: VERMILLION, edge: "#8c3e00", text: "#ffffff" },
  { fill: "#3b2a5a", text: "#ffffff" },
  { fill: "#56b4e9", edge: BLUE },
];

/** The mark of the nth heavy activity. */
export const levelMark = (level, name) => ({ ...LEVELS[level % LEVELS.length], name });

export function legend(marks) {
  const entries = marks.map(({ name, fill, edge, symbol, thickness = 12 }) => {
    const swatch = element("i", { className: symbol ?? "" });
    Object.assign(swatch.style, { background: fill, height: `${symbol ? 9 : Math.min(thickness, 12)}px` });
    if (edge) swatch.style.border = `1px solid ${edge}`;
    return element("li", {}, swatch, name);
  });
  return element("ul", { className: "legend" }, entries);
}
