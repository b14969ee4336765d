// The maintenance view: saw-teeth for one unit, for all units or round the cycle, and the calendar of heavy work.
import { DAY, lapClock, number } from "report/clock.js";
import { cycle, dates, period } from "report/data.js";
import { address, chooser, link, switcher } from "report/dom.js";
import { message, sheets } from "report/figures.js";
import { heavyWork } from "report/heavy_work.js";
import { MARKS } from "report/marks.js";
import { panelChart, panelsHeight } from "report/panels.js";
import { gaugesOf, sawToothPanel } from "report/saw_tooth.js";
import { zoomFor } from "report/zoom.js";

// More of a long lap than this is a blur.
const FIRST_SHOWN = 20 * 7 * DAY;
const NO_EXPIRY = "No activity has an expiry to count towards here.";
const go = (params) => address("maintenance", params);
const gaugeName = ({ activity, measure }) => `${activity.id} (${measure})`;
const expiryOf = ({ activity, measure }) => `every ${number(activity.expiry[measure])} ${measure}`;

/** Each of the `entries` is { chain, gauge, name, note }, and gets a panel. */
function sawTeeth(scope, clock, title, entries, panelHeight, perSheet) {
  if (!entries.length) return [message(NO_EXPIRY)];
  return sheets(entries, perSheet).map((some) => ({
    title,
    marks: [MARKS.counter, MARKS.band, MARKS.expiry, MARKS.limit],
    height: panelsHeight(some.length, panelHeight),
    plot(span, width) {
      const panels = some.map((entry) => ({
        ...entry,
        ...sawToothPanel(scope, clock, entry.chain, entry.gauge, span),
      }));
      const chart = panelChart({ panels, panelHeight, clock, left: 170, tickRoom: 56 }, span, width);
      return { ...chart, layout: { ...chart.layout, hovermode: "closest", hoverdistance: 30 } };
    },
  }));
}

function ofChain(scope, clock, chain, title) {
  const entries = gaugesOf(chain).map((gauge) => ({ chain, gauge, name: gauge.activity.id, note: expiryOf(gauge) }));
  return sawTeeth(scope, clock, title, entries, entries.length > 3 ? 116 : 170, 5);
}

function oneUnit(params) {
  const chain = dates.chain.get(params.unit) ?? dates.chains[0];
  const units = dates.chains.map(({ id }) => [id, id]);
  return {
    controls: [
      chooser("Unit", units, chain.id, (unit) => go({ unit })),
      link("Its duties", address("roster", { scope: "dates", unit: chain.id })),
    ],
    figures: ofChain(dates, dates.clock, chain, `Unit ${chain.id}`),
  };
}

function allUnits(params) {
  const entries = dates.chains.flatMap((chain) => gaugesOf(chain).map((gauge) => ({ chain, gauge })));
  const names = [...new Set(entries.map(({ gauge }) => gaugeName(gauge)))];
  const name = names.includes(params.activity) ? params.activity : names[0];
  const chosen = entries
    .filter(({ gauge }) => gaugeName(gauge) === name)
    .map((entry) => ({ ...entry, name: entry.chain.id, note: entry.chain.fleet }));
  const title = chosen.length && `Activity ${chosen[0].gauge.activity.id}, ${expiryOf(chosen[0].gauge)}`;
  return {
    controls: [
      chooser(
        "Activity",
        names.map((n) => [n, n]),
        name,
        (activity) => go({ show: "fleet", activity }),
      ),
    ],
    figures: sawTeeth(dates, dates.clock, title, chosen, 58, 10),
  };
}

function roundTheCycle(params) {
  const chain = cycle.chain.get(params.fleet) ?? cycle.chains[0];
  const fleets = cycle.chains.map(({ id }) => [id, id]);
  const title = fleets.length > 1 ? `One lap of the ${chain.id} cycle` : "One lap of the cycle";
  return {
    controls: [fleets.length > 1 && chooser("Fleet", fleets, chain.id, (fleet) => go({ show: "cycle", fleet }))],
    zoom: zoomFor(["lap", chain.id], chain.lap, [0, Math.min(chain.lap, FIRST_SHOWN)]),
    figures: ofChain(cycle, lapClock(period, chain), chain, title),
  };
}

const PARTS = new Map([
  ["unit", ["One unit", oneUnit]],
  ["fleet", ["All units", allUnits]],
  [
    "heavy",
    [
      "Heavy work and swaps",
      (_, paper) => ({
        controls: [],
        figures: heavyWork(paper),
        zoom: zoomFor(["heavy"], dates.length, [0, Math.min(dates.length, 8 * 7 * DAY)]),
      }),
    ],
  ],
  ["cycle", ["Cycle", roundTheCycle]],
]);

export function maintenance(params, paper) {
  if (!dates?.chains.length) return roundTheCycle(params);
  const shown = PARTS.has(params.show) ? params.show : "unit";
  const part = PARTS.get(shown)[1](params, paper);
  const parts = switcher([...PARTS].map(([show, [name]]) => [name, go({ show }), show === shown]));
  return { zoom: zoomFor(["maintenance"], dates.length), ...part, controls: [parts, ...part.controls] };
}
