// One row of the roster diagram: a day of a fleet's cycle, or of a unit.
import { DAY, duration, number } from "report/clock.js";
import { dates, exchangeAt, isHeavy, lineAt, period, placeName, places } from "report/data.js";
import { MARKS } from "report/marks.js";
import { trackPlanLink, visitDetails, workName } from "report/visits.js";

/** The index of the first leg that ends after `time`. */
export function firstLegAfter(legs, time) {
  let [low, high] = [0, legs.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (legs[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The legs that touch a span, between the one before it and the one after. A cycle goes round and round. */
export function legsAround(chain, from, to) {
  const legs = chain.legs();
  const laps = chain.lap ? Math.floor((from - legs[0].start) / chain.lap) : 0;
  const found = [];
  const first = firstLegAfter(legs, from - laps * chain.lap) - 1;
  for (let index = chain.lap ? first : Math.max(first, 0); chain.lap || index < legs.length; index++) {
    const round = Math.floor(index / legs.length);
    const leg = legs[index - round * legs.length];
    const shift = (laps + round) * chain.lap;
    found.push({ ...leg, start: leg.start + shift, end: leg.end + shift });
    if (found.at(-1).start >= to) break;
  }
  return found;
}

export function legDetails({ clock }, { run, start, end, train }, exchange) {
  return {
    title: run.kind === "service" ? `Service ${run.service}` : "Empty run",
    pairs: [
      ["Leaves", `${placeName(run.origin)}, ${clock.moment(start)}`],
      ["Arrives", `${placeName(run.destination)}, ${clock.moment(end)}`],
      ["Run", `${number(run.km)} km in ${duration(end - start)}`],
      ["Coupled to", train?.others],
      ["Late by", run.late && duration(run.late)],
      ["In place of", exchange?.out],
    ],
  };
}

function visitMark(scope, visit) {
  if (scope === dates) return isHeavy(visit) ? MARKS.heavy : MARKS.visit;
  return scope.longWindows.has(visit.id) ? MARKS.window : MARKS.visit;
}

function legBar(scope, chain, leg, wanted) {
  const { run, visit, start, end, train } = leg;
  if (run.kind !== "visit") {
    const exchange = scope === dates && run.kind === "service" ? exchangeAt(chain.id, start) : undefined;
    const usual = train && run.kind === "service" ? MARKS.coupled : MARKS[run.kind];
    const mark = run.kind === "service" && run.late ? MARKS.late : exchange ? MARKS.exchanged : usual;
    const above = train ? `${run.service ?? ""}×${train.units}` : run.service;
    const selected = run.kind === "service" && run.service === wanted.service;
    return { start, end, mark, above, selected, details: () => legDetails(scope, leg, exchange) };
  }
  if (!visit) return { start, end, mark: MARKS.visit, inside: [run.origin] };
  const brief = [visit.workshop, workName(visit)].filter(Boolean).join(" · ");
  return {
    start,
    end,
    mark: visitMark(scope, visit),
    selected: visit.id === wanted.visit,
    inside: [`${brief} · visit ${visit.id}`, brief, visit.workshop],
    link: visit.steps.length ? trackPlanLink(scope, visit) : undefined,
    details: () => visitDetails(scope, visit),
  };
}

function standBar({ clock }, place, start, end, open) {
  const pairs = open
    ? []
    : [
        ["When", clock.span(start, end)],
        ["For", duration(end - start)],
      ];
  const details = () => ({ title: `Stands at ${placeName(place)}`, pairs });
  return { start, end, mark: MARKS.stand, place, below: places.get(place)?.code ?? place, details };
}

/** A stand between two legs, marked if the unit's train is taken apart or made up there. */
function standBetween(scope, before, after) {
  const bar = standBar(scope, after.run.origin, before.end, after.start);
  const pairs = [
    ["Arrives with", before.train?.split && before.train.others],
    ["Leaves with", after.train?.joined && after.train.others],
  ].filter(([, others]) => others);
  if (!pairs.length) return bar;
  const details = () => ({ ...bar.details(), pairs: [...bar.details().pairs, ...pairs] });
  return { ...bar, mark: MARKS.coupling, details };
}

/** The stands between the legs. On dates, those before the first leg and after the last have no known far end. */
function standBars(scope, chain, legs, from, to) {
  if (!legs.length) return chain.place ? [standBar(scope, chain.place, from, to, true)] : [];
  const stands = legs.slice(1).map((leg, n) => standBetween(scope, legs[n], leg));
  stands.push(standBar(scope, legs[0].run.origin, from, legs[0].start, true));
  stands.push(standBar(scope, legs.at(-1).run.destination, legs.at(-1).end, to, true));
  return stands.filter(({ start, end }) => start < end && start < to && end > from);
}

function failureBars(scope, chain, from, to) {
  return (scope.failures?.get(chain.id) ?? [])
    .filter(({ start, end }) => start < to && end > from)
    .map(({ start, end }) => {
      const details = () => ({ title: `${chain.id} cannot move`, pairs: [["When", scope.clock.span(start, end)]] });
      return { start, end, mark: MARKS.failure, details };
    });
}

/** `day` counts from 0 along the chain. The bars are on a clock of that day alone. */
export function rosterRow(scope, { chain, day }, wanted) {
  const [from, to] = [day * DAY, (day + 1) * DAY];
  const legs = legsAround(chain, from, to);
  const within = legs.filter(({ start, end }) => start < to && end > from);
  const bars = [
    ...failureBars(scope, chain, from, to),
    ...standBars(scope, chain, legs, from, to),
    ...within.map((leg) => legBar(scope, chain, leg, wanted)),
  ];
  const km = within.reduce((sum, leg) => sum + (leg.start >= from ? leg.run.km : 0), 0);
  const next = chain.lap && to % period === 0 ? `\u2002→ line ${lineAt(chain, to)}` : "";
  return {
    group: chain.lap ? `Line ${lineAt(chain, from)}` : chain.id,
    label: scope.clock.day(from),
    note: `${number(km)} km${next}`,
    bars: bars.map((bar) => ({ ...bar, start: bar.start - from, end: bar.end - from })),
  };
}
