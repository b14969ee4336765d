// A workshop visit in words, wherever it is drawn.
import { duration } from "report/clock.js";
import { cycle, dates, leadingActivities, lineName, visitLines } from "report/data.js";
import { address } from "report/dom.js";

export const workName = (visit) =>
  leadingActivities(visit)
    .map((activity) => activity.id)
    .join("+");

export const trackPlanLink = (scope, visit) => address("workshop", { scope: scope.name, visit: visit.id });

/** Whose visit it is: the unit on dates, the line in the cycle, or the fleet where there is no roster. */
export function visitor(scope, visit) {
  if (scope === dates)
    return { name: visit.unit, link: address("roster", { scope: "dates", unit: visit.unit, visit: visit.id }) };
  const { chain, line } = visitLines().get(visit.id) ?? {};
  if (!chain) return { name: visit.fleet };
  return { name: lineName(chain, line), link: address("roster", { fleet: chain.fleet, line, visit: visit.id }) };
}

export function visitFacts(scope, visit) {
  return [
    [scope === dates ? "Unit" : "Of", visitor(scope, visit).name],
    ["Window", `${scope.clock.span(visit.start, visit.end)} (${duration(visit.end - visit.start)})`],
    ["Long window", scope === dates && cycle.longWindows.has(visit.cycleVisit) && visit.cycleVisit],
    [scope.longWindows?.has(visit.id) ? "Room for" : "Activities", visit.activities.join(", ") || "none"],
    ["Route", visit.steps[0]?.route],
  ];
}

export function visitDetails(scope, visit) {
  const hint = visit.steps.length ? "Click for its track plan" : "";
  return { title: `Visit ${visit.id} at ${visit.workshop}`, pairs: visitFacts(scope, visit), hint };
}

// The ids that older calendars give to a reserve's first stay, and for one that renews its day counters.
const NAMED_AS_RESERVE = /^(reserve|renewal)-/;
const reserveStays = new Set();
if (dates?.swaps) for (const swap of dates.swaps) reserveStays.add(swap.visit).add(`${swap.in}\n${swap.time}`);

/** Whether the unit is a reserve once its work is done: it gave up its duty, or waits to take over another's. */
export function inReserve(visit) {
  if (!visit.unit) return false;
  const whole = visit.start <= 0 && visit.end >= dates.length;
  return (
    whole ||
    NAMED_AS_RESERVE.test(visit.id) ||
    reserveStays.has(visit.id) ||
    reserveStays.has(`${visit.unit}\n${visit.end}`)
  );
}
