// Which units exchange duties, where and when. A year has tens of thousands, so they are filtered and paged.
import { DAY, counted, number } from "report/clock.js";
import { dates, fleets, groupBy, naturally, placeName } from "report/data.js";
import { address, chooser, link, switcher, table } from "report/dom.js";
import { message } from "report/figures.js";

const PAGE_ROWS = 200;
const BUSIEST = 5;
const HEADINGS = ["When", "Where", "Service", "Run by", "In place of"];

const dayOf = ({ time }) => Math.floor(time / DAY) + 1;
const fleetOf = (exchange) => dates.chain.get(exchange.in)?.fleet;

function matching({ fleet, unit, place, day }) {
  return dates
    .exchanges()
    .filter((exchange) => !fleet || fleetOf(exchange) === fleet)
    .filter((exchange) => !unit || exchange.in === unit || exchange.out === unit)
    .filter((exchange) => !place || exchange.place === place)
    .filter((exchange) => !day || dayOf(exchange) === Number(day));
}

/** Each list offers only what some exchange has. A new choice starts at the first page. */
function filters(params) {
  const all = dates.exchanges();
  const choose = (label, key, values, name = String) =>
    chooser(label, [["", "All"], ...values.map((value) => [value, name(value)])], params[key], (value) =>
      address("exchanges", { ...params, page: undefined, [key]: value }),
    );
  const distinct = (values) => [...new Set(values)];
  const units = distinct(all.flatMap((exchange) => [exchange.in, exchange.out])).sort(naturally);
  const stations = distinct(all.map(({ place }) => place)).sort((a, b) => naturally(placeName(a), placeName(b)));
  return [
    fleets.length > 1 && choose("Fleet", "fleet", fleets),
    choose("Unit", "unit", units),
    choose("Station", "place", stations, placeName),
    choose("Date", "day", distinct(all.map(dayOf)), (day) => dates.clock.day((day - 1) * DAY)),
  ];
}

function pager(params, page, pages) {
  const to = (wanted) => address("exchanges", { ...params, page: wanted });
  return switcher([
    ["Earlier", to(Math.max(page - 1, 1)), false],
    [`Page ${number(page)} of ${number(pages)}`, to(page), true],
    ["Later", to(Math.min(page + 1, pages)), false],
  ]);
}

function busiest(found) {
  const stations = [...groupBy(found, ({ place }) => place)].sort((a, b) => b[1].length - a[1].length);
  const named = stations.slice(0, BUSIEST).map(([place, own]) => `${number(own.length)} at ${placeName(place)}`);
  const others = stations.length - named.length;
  return named.join(", ") + (others ? `, and the rest at ${counted(others, "other station")}` : "");
}

function row(exchange) {
  const day = Math.max(dayOf(exchange), 1);
  const duties = (unit) => link(unit, address("roster", { scope: "dates", unit, from: day }));
  const { time, place, service } = exchange;
  return [dates.clock.moment(time), placeName(place), service, duties(exchange.in), duties(exchange.out)];
}

export function exchanges(params) {
  const found = matching(params);
  if (!found.length) return { controls: filters(params), figures: [message("No exchange matches.")] };
  const pages = Math.ceil(found.length / PAGE_ROWS);
  const page = Math.min(Math.max(Math.floor(Number(params.page)) || 1, 1), pages);
  const rows = found.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS).map(row);
  return {
    controls: [...filters(params), pages > 1 && pager(params, page, pages)],
    figures: [{ title: counted(found.length, "exchange"), note: busiest(found), node: table(HEADINGS, rows) }],
  };
}
