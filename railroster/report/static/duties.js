// The planner's lists: each day's duties, and each station's turns. What repeats is shown once, with its days.
import { DAY, counted, duration, number, timeOfDay } from "report/clock.js";
import { cycle, dutyRows, fleets, groupBy, once, periodDays, placeName, turnRows } from "report/data.js";
import { address, chooser, element, link, table } from "report/dom.js";
import { message } from "report/figures.js";

const MOST_DUTIES = 1500;
const turnsAt = once(() => groupBy(turnRows(), (turn) => turn.station));
const serviceLink = (service) => link(service, address("roster", { service }));
const lines = (texts) => element("div", {}, texts.map((text) => element("div", {}, text)));

function dayChooser(view, params) {
  const days = Array.from({ length: periodDays }, (_, day) => [day + 1, cycle.clock.day(day * DAY)]);
  const addressOf = (day) => address(view, { ...params, day });
  return periodDays > 1 && chooser("Day", [["", "All"], ...days], params.day, addressOf);
}

const onDay = ({ day }) => (row) => !day || row.days.includes(Number(day));

export function duties(params) {
  const options = [["", "All"], ...fleets.map((fleet) => [fleet, fleet])];
  const controls = [
    fleets.length > 1 && chooser("Fleet", options, params.fleet, (fleet) => address("duties", { ...params, fleet })),
    dayChooser("duties", params),
  ];
  const found = dutyRows()
    .filter((duty) => !params.fleet || duty.fleet === params.fleet)
    .filter(onDay(params));
  if (!found.length) return { controls, figures: [message("No duty matches.")] };
  const figures = [...groupBy(found.slice(0, MOST_DUTIES), (duty) => duty.fleet)].map(([fleet, own]) => ({
    title: `${counted(own.length, "duty", "duties")}${fleets.length > 1 ? ` of ${fleet}` : ""}`,
    note: "A duty is what one unit runs from one night to the next.",
    node: table(
      ["Duty", "Days", "Starts", "Services", "Ends", "Km", "Then"],
      own.map((duty) => [
        duty.number,
        duty.dayList,
        `${timeOfDay(duty.start)} ${placeName(duty.origin)}`,
        duty.services.join(", "),
        `${timeOfDay(duty.end)} ${placeName(duty.destination)}`,
        number(duty.km),
        lines(duty.then),
      ]),
    ),
  }));
  const more = found.length > MOST_DUTIES ? [message("There are more. Choose a day or a fleet to see them.")] : [];
  return { controls, figures: [...figures, ...more] };
}

export function turns(params) {
  const stations = [...turnsAt().keys()].sort((a, b) => placeName(a).localeCompare(placeName(b)));
  const place = params.place ?? [...turnsAt()].sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
  const options = stations.map((station) => [station, placeName(station)]);
  const controls = [
    chooser("Station", options, place, (id) => address("turns", { ...params, place: id })),
    dayChooser("turns", params),
  ];
  const found = (turnsAt().get(place) ?? []).filter(onDay(params));
  if (!found.length) return { controls, figures: [message("No service ends there then.")] };
  const rows = found.map((turn) => [
    timeOfDay(turn.arrival),
    serviceLink(turn.inbound),
    turn.dayList,
    serviceLink(turn.outbound),
    timeOfDay(turn.departure) + (turn.origin === place ? "" : ` from ${placeName(turn.origin)}`),
    duration(turn.minutes),
    turn.way,
  ]);
  const node = table(["Arrives", "As", "Days", "Goes on as", "Leaves", "After", "By way of"], rows);
  return { controls, figures: [{ title: `Turns at ${placeName(place)}`, node }] };
}
