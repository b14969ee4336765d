// The calendar of heavy work and of the units that stand in for it.
import { counted, duration } from "report/clock.js";
import { activities, cycle, dates, groupBy, isHeavy, leadingActivities, places } from "report/data.js";
import { address, link, table } from "report/dom.js";
import { message } from "report/figures.js";
import { INK, MARKS, levelMark } from "report/marks.js";
import { headingWidth, timeline, timelineHeight } from "report/timeline.js";
import { pagesOfRows, screenRowHeight } from "report/track_plan.js";
import { inReserve, trackPlanLink, visitDetails, workName } from "report/visits.js";

const levels = new Map(
  activities.filter((a) => a.heavyFor.length).map(({ id }, level) => [id, levelMark(level, `Activity ${id}`)]),
);

function bars(visit) {
  const shared = { details: () => visitDetails(dates, visit), link: trackPlanLink(dates, visit) };
  const ready = inReserve(visit) ? (visit.ready ?? visit.start) : visit.end;
  const mark = levels.get(leadingActivities(visit).findLast(({ id }) => levels.has(id))?.id) ?? MARKS.wait;
  return [
    { start: visit.start, end: ready, mark, inside: [workName(visit)] },
    { start: ready, end: visit.end, mark: MARKS.reserve },
  ]
    .filter(({ start, end }) => start < end)
    .map((bar) => ({ ...bar, ...shared }));
}

/** A dot on the edge of the unit that gives up its duty, and an arrowhead on the unit that takes it. */
function swapEnds(joins) {
  return {
    type: "scatter",
    mode: "markers",
    hoverinfo: "skip",
    x: joins.flatMap(({ start }) => [start, start]),
    y: joins.flatMap(({ from, to }) => [from + 0.4 * Math.sign(to - from), to]),
    marker: {
      color: INK,
      size: joins.flatMap(() => [5, 8]),
      symbol: joins.flatMap(({ from, to }) => ["circle", to < from ? "triangle-up" : "triangle-down"]),
      opacity: 1,
      line: { width: 0 },
    },
  };
}

function jobList(visits) {
  const swapOf = new Map(dates.swaps.map((swap) => [swap.visit, swap]));
  const unit = (id) => link(id, address("maintenance", { unit: id }));
  const rows = visits
    .filter((visit) => isHeavy(visit) || swapOf.has(visit.id))
    .map((visit) => {
      const swap = swapOf.get(visit.id);
      const ready = visit.ready ?? visit.end;
      return [
        link(visit.id, trackPlanLink(dates, visit)),
        unit(visit.unit),
        workName(visit),
        visit.workshop,
        dates.clock.moment(visit.start),
        dates.clock.moment(ready),
        duration(ready - visit.start),
        cycle.longWindows.has(visit.cycleVisit) ? visit.cycleVisit : "",
        swap ? [unit(swap.in), `, ${dates.clock.moment(swap.time)}`] : "",
      ];
    });
  const headings = ["Visit", "Unit", "Work", "Workshop", "Arrives", "Ready", "Takes", "Long window", "Relieved by"];
  return rows.length ? [{ title: "Job list", node: table(headings, rows) }] : [];
}

/** A swap is made inside one workshop, so each workshop has a chart. */
function workshopCharts(workshop, visits, left, paper) {
  const units = groupBy(visits, (visit) => visit.unit);
  const rows = [...units].map(([group, own]) => ({ group, label: "", bars: own.flatMap(bars) }));
  const rowOf = new Map(rows.map((row, y) => [row.group, y]));
  const joins = dates.swaps
    .filter((swap) => swap.workshop === workshop && rowOf.has(swap.out) && rowOf.has(swap.in))
    .map((swap) => ({ start: swap.time, end: swap.time, from: rowOf.get(swap.out), to: rowOf.get(swap.in) }));
  const shared = { clock: dates.clock, left, joinLine: { color: INK, width: 1 } };
  const parts = paper ? pagesOfRows(rows, joins) : [{ rows, joins, rowHeight: screenRowHeight(rows) }];
  return parts.map((part) => ({
    title: `Heavy work at ${workshop}`,
    note: `${counted(visits.filter(isHeavy).length, "job")}, ${counted(joins.length, "swap")}`,
    marks: [...levels.values(), MARKS.reserve, MARKS.swap],
    height: timelineHeight(part.rows.length, part.rowHeight),
    plot(span, width) {
      const { traces, layout } = timeline({ ...shared, ...part }, span, width);
      return { traces: [...traces, swapEnds(part.joins)], layout };
    },
  }));
}

export function heavyWork(paper) {
  const visits = [...dates.visits().values()].filter((visit) => isHeavy(visit) || inReserve(visit));
  if (!visits.length) return [message("No heavy work falls within the calendar, and no unit stands in reserve.")];
  visits.sort((a, b) => a.start - b.start);
  const left = headingWidth(
    visits.map((visit) => visit.unit),
    [],
  );
  const atWorkshop = groupBy(visits, (visit) => visit.workshop);
  const workshops = [...places.keys()].filter((id) => atWorkshop.has(id));
  return [...workshops.flatMap((id) => workshopCharts(id, atWorkshop.get(id), left, paper)), ...jobList(visits)];
}
