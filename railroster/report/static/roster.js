// The roster view: a row for each line and day, or for each unit and date.
import { DAY, hoursClock, modulo } from "report/clock.js";
import {
  cycle,
  dates,
  fleets,
  isHeavy,
  lastLine,
  lineAt,
  lineName,
  once,
  periodDays,
  places,
  runs,
  scopeFor,
} from "report/data.js";
import { address, chip, chooser, element, link, switcher } from "report/dom.js";
import { message, sheets } from "report/figures.js";
import { MARKS } from "report/marks.js";
import { rosterRow } from "report/roster_rows.js";
import { headingWidth, timeline, timelineHeight } from "report/timeline.js";
import { zoomFor } from "report/zoom.js";

const ROW_HEIGHT = 36;
const MOST_ROWS = 15;
const NOTE_WIDTHS = { cycle: 116, dates: 60 };

const upTo = (count) => Array.from({ length: count }, (_, n) => n);

/** The days of a chain that show the service or visit which the reader looks for. */
function daysWith(scope, chain, { service, visit }) {
  const days = new Set();
  for (const leg of chain.legs()) {
    if (service ? leg.run.service !== service : leg.visit?.id !== visit) continue;
    for (let day = Math.floor(leg.start / DAY); day * DAY < leg.end; day++) {
      if (chain.lap) days.add(day % (chain.lap / DAY));
      else if (day >= 0 && day * DAY < scope.length) days.add(day);
    }
  }
  return [...days];
}

function cycleRows(params) {
  const chains = cycle.chains.filter((chain) => !params.fleet || chain.fleet === params.fleet);
  if (params.service) {
    const rows = chains.flatMap((chain) => daysWith(cycle, chain, params).map((day) => ({ chain, day })));
    return rows.sort((a, b) => (a.day % periodDays) - (b.day % periodDays));
  }
  const rows = chains.flatMap((chain) => upTo(chain.lap / DAY).map((day) => ({ chain, day })));
  return rows
    .filter(({ chain, day }) => !params.line || lineAt(chain, day * DAY) === Number(params.line))
    .filter(({ day }) => !params.day || modulo(day, periodDays) + 1 === Number(params.day));
}

function datedRows(params) {
  const unit = dates.chain.get(params.unit);
  if (unit) {
    const first = params.visit ? Math.min(...daysWith(dates, unit, params), dates.length / DAY) - 3 : params.from - 1;
    return upTo(dates.length / DAY)
      .slice(Math.max(first || 0, 0))
      .map((day) => ({ chain: unit, day }));
  }
  const chains = dates.chains.filter((chain) => !params.fleet || chain.fleet === params.fleet);
  if (!params.service) return chains.map((chain) => ({ chain, day: Number(params.day ?? 1) - 1 || 0 }));
  const rows = chains.flatMap((chain) => daysWith(dates, chain, params).map((day) => ({ chain, day })));
  return rows.sort((a, b) => a.day - b.day);
}

function controls(scope, params) {
  const go = (changes) => address("roster", { scope: scope.name, fleet: params.fleet, ...changes });
  const { service } = params;
  const scopes =
    dates &&
    switcher([
      ["Cycle", address("roster", { service }), scope === cycle],
      ["Dates", address("roster", { scope: "dates", service }), scope === dates],
    ]);
  if (service) return [scopes, chip(`Service ${service}`, go({}))];
  const inFleet = scope.chains.filter((chain) => !params.fleet || chain.fleet === params.fleet);
  const all = (options) => [["", "All"], ...options];
  const days = upTo(scope.length / DAY).map((day) => [day + 1, scope.clock.day(day * DAY)]);
  const fleet =
    fleets.length > 1 && chooser("Fleet", all(fleets.map((f) => [f, f])), params.fleet, (f) => go({ fleet: f }));
  if (scope === dates) {
    const { unit } = params;
    return [
      scopes,
      fleet,
      chooser("Unit", all(inFleet.map(({ id }) => [id, id])), unit, (id) => go({ unit: id })),
      unit
        ? link("Its kilometres", address("maintenance", { unit }))
        : chooser("Date", days, params.day, (day) => go({ day })),
    ];
  }
  const lines = upTo(Math.max(0, ...inFleet.map(lastLine))).map((n) => [n + 1, n + 1]);
  return [
    scopes,
    fleet,
    chooser("Line", all(lines), params.line, (line) => go({ line, day: params.day })),
    periodDays > 1 && chooser("Day", all(days), params.day, (day) => go({ day, line: params.line })),
  ];
}

/** The stations behind the codes of these rows. */
function stationKey(rows) {
  const seen = new Set(rows.flatMap((row) => row.bars.map((bar) => places.get(bar.place))));
  const coded = [...seen].filter((place) => place && place.code !== place.name);
  coded.sort((a, b) => a.code.localeCompare(b.code));
  return coded.map(({ code, name }) => element("span", {}, element("b", {}, code), ` ${name}`));
}

function serviceTitle(service, sheet) {
  const running = [...new Set(sheet.map((row) => row.chain.fleet))].join(" and ");
  return `Service ${service}${fleets.length > 1 ? `, run by ${running}` : ""}`;
}

function sheetTitle(scope, sheet) {
  const [first, last] = [sheet[0], sheet.at(-1)];
  const range = (a, b) => (a === b ? a : `${a} to ${b}`);
  if (scope === dates) {
    const day = (row) => dates.clock.day(row.day * DAY);
    return `${range(first.chain.id, last.chain.id)}, ${range(day(first), day(last))}`;
  }
  const [from, to] = [first, last].map(({ chain, day }) => lineAt(chain, day * DAY));
  if (from === to) return lineName(first.chain, from);
  return `${fleets.length > 1 ? `${first.chain.fleet} lines` : "Lines"} ${from} ${to - from > 1 ? "to" : "and"} ${to}`;
}

/** Sheets hold whole lines where they can, and never two fleets. */
function intoSheets(scope, rows, params) {
  const whole = scope === cycle && !params.day && !params.service;
  const perLine = Math.ceil(periodDays / Math.ceil(periodDays / MOST_ROWS));
  const size = whole ? Math.floor(MOST_ROWS / perLine) * perLine : MOST_ROWS - 1;
  if (params.service) return sheets(rows, size);
  const fleetNames = [...new Set(rows.map((row) => row.chain.fleet))];
  return fleetNames.flatMap((fleet) =>
    sheets(
      rows.filter((row) => row.chain.fleet === fleet),
      size,
    ),
  );
}

/** Only the marks that the scope has. */
function legendOf(scope) {
  const dated = scope === dates;
  return [
    MARKS.service,
    ...(scope.chains.some((chain) => chain.trains) ? [MARKS.coupled, MARKS.coupling] : []),
    dated && dates.exchanges().length && MARKS.exchanged,
    dated && runs().some((run) => run.late) && MARKS.late,
    MARKS.empty,
    MARKS.visit,
    dated ? [...dates.visits().values()].some(isHeavy) && MARKS.heavy : cycle.longWindows.size && MARKS.window,
    dated && dates.failures.size && MARKS.failure,
    MARKS.stand,
  ].filter(Boolean);
}

export function roster(params) {
  const scope = scopeFor(params);
  const wanted = scope === dates ? datedRows(params) : cycleRows(params);
  const groups = scope.chains.map((chain) => (chain.lap ? `Line ${lastLine(chain)}` : chain.id));
  const left = headingWidth(
    groups,
    upTo(scope.length / DAY).map((day) => scope.clock.day(day * DAY)),
  );
  const marks = legendOf(scope);
  const figures = intoSheets(scope, wanted, params).map((sheet) => {
    const rows = once(() => sheet.map((row) => rosterRow(scope, row, params)));
    const chart = { rowHeight: ROW_HEIGHT, clock: hoursClock, left, right: NOTE_WIDTHS[scope.name] };
    return {
      title: params.service ? serviceTitle(params.service, sheet) : sheetTitle(scope, sheet),
      marks,
      height: timelineHeight(sheet.length, chart.rowHeight),
      plot: (span, width) => timeline({ ...chart, rows: rows() }, span, width),
      footer: () => stationKey(rows()),
    };
  });
  return {
    controls: [
      ...controls(scope, params),
      params.visit && chip(`Visit ${params.visit}`, address("roster", { ...params, visit: undefined })),
      params.from &&
        chip(`From ${scope.clock.day((params.from - 1) * DAY)}`, address("roster", { ...params, from: undefined })),
    ],
    zoom: zoomFor(["roster", params.service, params.visit], DAY),
    figures: figures.length ? figures : [message("No row of the roster matches.")],
  };
}
