// Minutes in a planner's words. A clock names the days of one time axis.
export const DAY = 1440;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const TICK_STEPS = [5, 10, 15, 30, 60, 120, 180, 360, 720, ...[1, 2, 7, 14, 28, 56, 112, 224, 448].map((n) => n * DAY)];

export const modulo = (value, divisor) => ((value % divisor) + divisor) % divisor;
const twoDigits = (value) => String(value).padStart(2, "0");
const wholeNumber = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
export const number = (value) => wholeNumber.format(value);
export const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;
export const timeOfDay = (minute) =>
  `${twoDigits(Math.floor(modulo(minute, DAY) / 60))}:${twoDigits(modulo(minute, 60))}`;

export function duration(minutes) {
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours && `${number(hours)} h`, (rest || !hours) && `${rest} min`].filter(Boolean).join(" ");
}

/** `dayTick` names a day where the ticks are so many minutes apart; they are never closer than `tickWidth` px. */
function clockOf(dayName, dayTick = dayName, tickWidth = 56) {
  const day = (minute) => dayName(Math.floor(minute / DAY));
  const moment = (minute) => `${day(minute)} ${timeOfDay(minute)}`.trim();
  const sameDay = (start, end) => Math.floor(start / DAY) === Math.floor(end / DAY);
  return {
    day,
    moment,
    tickWidth,
    dayTick: (minute, step) => dayTick(Math.floor(minute / DAY), step),
    span: (start, end) => `${moment(start)} to ${sameDay(start, end) ? timeOfDay(end) : moment(end)}`,
  };
}

export const hoursClock = clockOf(() => "", undefined, 44);

export function cycleClock(period) {
  const days = period / DAY;
  if (days === 1) return hoursClock;
  return clockOf((day) => (days === 7 ? WEEKDAYS[modulo(day, 7)] : `Day ${modulo(day, days) + 1}`));
}

/** A whole lap of a cycle, line after line. */
export function lapClock(period, { units, firstLine }) {
  const within = cycleClock(period);
  const line = (day) => `Line ${modulo(Math.floor((day * DAY) / period), units) + firstLine}`;
  const dayName = (day) => `${line(day)} ${within.day(day * DAY)}`.trim();
  return clockOf(dayName, (day, step) => (step % period ? dayName(day) : line(day)), 84);
}

/** Local dates with no time zone, so that every day has 24 hours, as in the plan. */
export function dateClock(start) {
  const dateOf = (day) => new Date(Date.parse(start) + day * DAY * 60000);
  const short = (day) => `${dateOf(day).getUTCDate()} ${MONTHS[dateOf(day).getUTCMonth()]}`;
  const dayName = (day) => `${WEEKDAYS[modulo(dateOf(day).getUTCDay() - 1, 7)]} ${short(day)}`;
  return clockOf(dayName, (day, step) => (step > DAY ? short(day) : dayName(day)), 72);
}

/** Round times from `from` to `to` that have room in `width` px. */
export function ticks(clock, from, to, width) {
  const least = ((to - from) * clock.tickWidth) / width;
  const longest = TICK_STEPS.at(-1);
  const step = TICK_STEPS.find((minutes) => minutes >= least) ?? Math.ceil(least / longest) * longest;
  const found = [];
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    const midnight = time % DAY === 0;
    const day = midnight || (!found.length && step < 360) ? clock.dayTick(time, step) : "";
    const hour = midnight && time === to ? "24:00" : timeOfDay(time);
    found.push({ time, midnight, day, hour: day && midnight ? "" : hour });
  }
  return found;
}

/** The shifts by whole `repeat`s that bring a span into a window. With no repeat there is at most the one. */
export function shiftsInto(start, end, from, to, repeat) {
  if (!repeat) return start < to && end > from ? [0] : [];
  const shifts = [];
  for (let shift = (Math.floor((from - end) / repeat) + 1) * repeat; start + shift < to; shift += repeat) {
    shifts.push(shift);
  }
  return shifts;
}
