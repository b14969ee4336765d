// The plan, unpacked on first use. A scope is the cycle or the dates: both have chains of legs, visits and closures.
import { DAY, cycleClock, dateClock } from "report/clock.js";

const packed = JSON.parse(document.getElementById("plan").textContent);

export function once(make) {
  let value;
  return () => (value ??= make());
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

function unpack(table) {
  const columns = Object.entries(table).map(([name, column]) => [
    name,
    Array.isArray(column) ? column : column.codes.map((code) => column.values[code]),
  ]);
  return columns[0][1].map((_, row) => Object.fromEntries(columns.map(([name, values]) => [name, values[row]])));
}

const byId = (items) => new Map(items.map((item) => [item.id, item]));
export const naturally = new Intl.Collator("en", { numeric: true }).compare;

export const { title, period, activities, conflicts, factors } = packed;
export const periodDays = period / DAY;
export const places = byId(unpack(packed.places));
export const areas = groupBy(unpack(packed.areas), (area) => area.place);
export const runs = once(() => unpack(packed.runs));
export const changeRows = () => unpack(packed.changes);
export const dutyRows = once(() => unpack(packed.duties));
export const turnRows = () => unpack(packed.turns);
export const placeName = (id) => places.get(id)?.name ?? id;

function legsOf(chain, visits) {
  let clock = 0;
  let visited = 0;
  const trains = new Map((chain.trains ? unpack(chain.trains) : []).map((train) => [train.leg, train]));
  return chain.runs.map((index, position) => {
    const run = runs()[index];
    const start = clock + chain.gaps[position];
    clock = start + run.minutes;
    const visit = run.kind === "visit" ? visits.get(chain.visits[visited++]) : undefined;
    return { run, start, end: clock, visit, train: trains.get(position) };
  });
}

function scopeOf(name, part, extras) {
  const visits = once(() => {
    const steps = groupBy(unpack(part.steps), (step) => step.visit);
    return byId(unpack(part.visits).map((visit) => ({ ...visit, steps: steps.get(visit.id) ?? [] })));
  });
  const chains = part.chains
    .map((chain) => ({ ...chain, lap: chain.units * period || 0, legs: once(() => legsOf(chain, visits())) }))
    .sort((a, b) => naturally(a.fleet, b.fleet) || naturally(a.id, b.id));
  return { name, visits, chains, chain: byId(chains), closures: unpack(part.closures), ...extras };
}

export const cycle = scopeOf("cycle", packed.cycle, {
  clock: cycleClock(period),
  length: period,
  repeat: period,
  longWindows: new Set(packed.cycle.longWindows),
  stays: once(() => groupBy(unpack(packed.cycle.stays), (stay) => stay.station)),
});

export const dates =
  packed.dates &&
  scopeOf("dates", packed.dates, {
    clock: dateClock(packed.dates.start),
    length: packed.dates.days * DAY,
    repeat: 0,
    counters: once(() => groupBy(unpack(packed.dates.counters), (counter) => counter.unit)),
    signedOff: groupBy(unpack(packed.dates.signedOff), (order) => order.visit),
    swaps: unpack(packed.dates.swaps),
    exchanges: once(() => unpack(packed.dates.exchanges)),
    failures: groupBy(unpack(packed.dates.failures), (failure) => failure.unit),
  });

export const scopeFor = (params) => (params.scope === "dates" && dates ? dates : cycle);
export const fleets = [...new Set(cycle.chains.map((chain) => chain.fleet))];

/** The line that a rotation is on at a time of its own clock. A fleet's lines count on from 1 through its rotations. */
export const lineAt = (chain, time) => (Math.floor(time / period) % chain.units) + chain.firstLine;
export const lastLine = (chain) => chain.firstLine + chain.units - 1;
export const lineName = (chain, line) => (fleets.length > 1 ? `${chain.fleet} line ${line}` : `Line ${line}`);

/** For each visit of the cycle, the chain and the line that it starts on. */
export const visitLines = once(() => {
  const lines = new Map();
  for (const chain of cycle.chains) {
    for (const { visit, start } of chain.legs()) if (visit) lines.set(visit.id, { chain, line: lineAt(chain, start) });
  }
  return lines;
});

const exchangesOf = once(() => groupBy(dates.exchanges(), (exchange) => exchange.in));

/** The exchange, if any, by which a unit comes to run the service that leaves at this time. */
export const exchangeAt = (unit, time) => exchangesOf().get(unit)?.find((exchange) => exchange.time === time);

export const isHeavy = (visit) =>
  activities.some(({ id, heavyFor }) => heavyFor.includes(visit.fleet) && visit.activities.includes(id));

/** The activities that say most about a visit: those that no other of them includes or implies. */
export function leadingActivities(visit) {
  const done = activities.filter((activity) => visit.activities.includes(activity.id));
  const top = done.filter(({ id }) => !done.some((other) => other.includes.includes(id)));
  return top.some((activity) => !activity.everyVisit) ? top.filter((activity) => !activity.everyVisit) : top;
}
