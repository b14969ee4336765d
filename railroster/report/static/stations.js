// The stations view: platforms and sidings where they are planned, and elsewhere just who stands there.
import { counted, duration } from "report/clock.js";
import { areas, cycle, groupBy, lineAt, lineName, once, placeName } from "report/data.js";
import { address, chooser } from "report/dom.js";
import { message } from "report/figures.js";
import { MARKS } from "report/marks.js";
import { legsAround } from "report/roster_rows.js";
import { trackFigures } from "report/track_plan.js";
import { zoomFor } from "report/zoom.js";

const UNPLANNED = "standing";

/** Every stand between two legs, by station, in the shape of a stay. */
const stands = once(() => {
  const all = cycle.chains.flatMap((chain) =>
    chain.legs().map(({ run, end: start }, stand, legs) => {
      const end = legs[stand + 1]?.start ?? legs[0].start + chain.lap;
      const whose = { fleet: chain.fleet, stand: chain.firstSeq + stand };
      return { station: run.destination, ...whose, area: UNPLANNED, track: null, start, end };
    }),
  );
  return groupBy(
    all.filter(({ start, end }) => start < end),
    (stand) => stand.station,
  );
});

function stayHolding(stay) {
  const { start, end } = stay;
  const chain = cycle.chains.findLast(({ fleet, firstSeq }) => fleet === stay.fleet && firstSeq <= stay.stand);
  const line = lineAt(chain, start);
  const legs = legsAround(chain, start, end);
  const [before, after] = [legs[0].run, legs.at(-1).run];
  const name = (run) => run.service ?? "empty";
  const details = () => ({
    title: stay.track ? `${placeName(stay.station)}: ${stay.area} ${stay.track}` : placeName(stay.station),
    pairs: [
      ["Of", lineName(chain, line)],
      ["When", `${cycle.clock.span(start, end)} (${duration(end - start)})`],
      ["Arrives as", `${name(before)} from ${placeName(before.origin)}`],
      ["Leaves as", `${name(after)} to ${placeName(after.destination)}`],
    ],
    hint: "Click for its line in the roster",
  });
  const turn = `${name(before)} → ${name(after)}`;
  const bar = {
    start,
    end,
    details,
    mark: stay.area === UNPLANNED ? MARKS.parked : MARKS[stay.area],
    inside: [`${lineName(chain, line)}: ${turn}`, turn, name(after)],
    link: address("roster", { fleet: chain.fleet, line }),
  };
  return { ...stay, bars: [bar] };
}

export function stations(params, paper) {
  const planned = cycle.stays();
  const busiest = [...stands()].sort(([, a], [, b]) => b.length - a.length).map(([id]) => id);
  const id = params.place ?? busiest.find((station) => planned.has(station)) ?? busiest[0];
  const label = (station) => `${placeName(station)}${planned.size && !planned.has(station) ? " (no limit)" : ""}`;
  const options = [...new Set([...busiest, ...(id ? [id] : [])])]
    .sort((a, b) => planned.has(b) - planned.has(a) || placeName(a).localeCompare(placeName(b)))
    .map((station) => [station, label(station)]);
  const controls = [chooser("Station", options, id, (place) => address("stations", { place }))];
  const stays = planned.get(id) ?? stands().get(id);
  if (!stays) return { controls, figures: [message(`No unit stands at ${id ? placeName(id) : "a station"}.`)] };
  const holdings = [...stays].sort((a, b) => a.start - b.start).map(stayHolding);
  const series = [...groupBy(holdings, (stay) => `${stay.stand} ${stay.fleet}`).values()];
  const zoom = zoomFor(["stations"], cycle.length, undefined, true);
  const count = counted(series.length, "stand");
  const plan = planned.has(id)
    ? {
        areas: areas.get(id),
        marks: [MARKS.platform, MARKS.siding, { ...MARKS.move, thickness: 1.5 }],
        note: `${count}, ${counted(holdings.length - series.length, "movement")}`,
      }
    : {
        areas: [{ place: id, id: UNPLANNED, tracks: null }],
        marks: [MARKS.parked],
        note: `${count}. No tracks are assigned here: the rows only keep the stands apart.`,
      };
  return {
    controls,
    zoom,
    figures: trackFigures({ ...plan, scope: cycle, title: placeName(id), series, zoom }, paper),
  };
}
