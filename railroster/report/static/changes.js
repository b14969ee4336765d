// When a replan's changes fall, and on which units.
import { changeRows, dates, groupBy, placeName } from "report/data.js";
import { address } from "report/dom.js";
import { BLUE, INK, MARKS } from "report/marks.js";
import { headingWidth, timeline, timelineHeight } from "report/timeline.js";
import { pagesOfRows, screenRowHeight } from "report/track_plan.js";
import { trackPlanLink } from "report/visits.js";

const LATE = { name: "Lateness", fill: MARKS.limit.fill, symbol: "diamond" };
const DUTY = { name: "Another duty", fill: BLUE, symbol: "square" };
const SHOP = { name: "In the workshop", fill: MARKS.visit.fill, symbol: "circle" };
const LOSS = { name: "Failed, cancelled or rule broken", fill: INK, symbol: "square" };
const GROUPS = [LOSS, LATE, DUTY, SHOP];
const MARK_OF = new Map([
  ...["unit_failed", "cancelled", "breach", "short_train"].map((kind) => [kind, LOSS]),
  ...["late_departure", "late_arrival"].map((kind) => [kind, LATE]),
  ...["swap", "reassigned", "empty_run"].map((kind) => [kind, DUTY]),
]);
const markOf = ({ kind }) => MARK_OF.get(kind) ?? SHOP;

function point(change) {
  const visit = dates.visits().get(change.visit);
  const duties = change.unit ? address("roster", { scope: "dates", unit: change.unit }) : undefined;
  const pairs = [
    ["When", dates.clock.moment(change.time)],
    ["What", change.description],
  ];
  return { link: visit ? trackPlanLink(dates, visit) : duties, details: () => ({ title: change.name, pairs }) };
}

/** The groups keep to their own heights within a row, so that changes at one time do not hide each other. */
function markers(rows) {
  return GROUPS.map((mark, level) => {
    const own = rows.flatMap((row, y) => row.own.filter((c) => markOf(c) === mark).map((change) => ({ change, y })));
    return {
      type: "scatter",
      mode: "markers",
      name: mark.name,
      x: own.map(({ change }) => change.time),
      y: own.map(({ y }) => y + (level - 1.5) * 0.18),
      marker: { color: mark.fill, symbol: mark.symbol, size: 9, line: { color: INK, width: 0.6 } },
      customdata: own.map(({ change }) => point(change)),
      hoverinfo: "none",
    };
  });
}

export function changes(_, paper) {
  const all = changeRows();
  if (!all.length) return { figures: [] };
  const rows = [...groupBy(all, (change) => change.unit ?? placeName(change.place))].map(([group, own]) => ({
    group,
    own,
    label: "",
    bars: [],
  }));
  const times = all.map((change) => change.time);
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const margin = Math.max(120, Math.round((last - first) / 25));
  const left = headingWidth(
    rows.map((row) => row.group),
    [],
  );
  const parts = paper ? pagesOfRows(rows, []) : [{ rows, rowHeight: screenRowHeight(rows) }];
  const figures = parts.map((part) => ({
    title: "When the changes fall",
    marks: GROUPS,
    height: timelineHeight(part.rows.length, part.rowHeight),
    fixed: true,
    plot(_, width) {
      const span = { from: first - margin, to: last + margin };
      const { traces, layout } = timeline({ ...part, clock: dates.clock, left }, span, width);
      return { traces: [...traces, ...markers(part.rows)], layout };
    },
  }));
  return { figures };
}
