// Seconds from the start, shown in minutes or on the plant's clock.

import { figure, report, ticks } from "./dom.js";

const DAY = 86400;
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080, 40320, 524160];

function wallSeconds(second) {
  return second + (report.clock.findLast(([from]) => from <= second) ?? report.clock[0])[1];
}

function clockParts(second) {
  const date = new Date(1000 * Math.round(wallSeconds(second)));
  const iso = date.toISOString();
  return {
    day: `${WEEKDAYS[date.getUTCDay()]} ${iso.slice(0, 10)}`,
    time: iso.slice(11, date.getUTCSeconds() ? 19 : 16),
  };
}

export function lengthText(seconds) {
  return `${figure(seconds / 60)} min`;
}

export function timeText(second) {
  if (!report.clock) return lengthText(second);
  const { day, time } = clockParts(second);
  return `${day} ${time}`;
}

export function spanText(start, end) {
  if (end === null) return `from ${timeText(start)}, for good`;
  const sameDay = report.clock && clockParts(start).day === clockParts(end).day;
  return `${timeText(start)} to ${sameDay ? clockParts(end).time : timeText(end)} (${lengthText(end - start)})`;
}

/** Each is a second, its label, and the day where that changes. */
export function timeTicks(from, to, most) {
  if (!report.clock) {
    return ticks(from / 60, to / 60, most).map((minute, index) => [
      60 * minute,
      figure(minute),
      index ? "" : "minutes",
    ]);
  }
  const step =
    60 * (CLOCK_STEPS.find((minutes) => (to - from) / 60 / minutes <= most) ?? (to - from) / 60);
  const found = [];
  const next = (second) => second + ((step - (wallSeconds(second) % step)) % step);
  let shownDay = "";
  for (let second = next(Math.ceil(from)); second <= to; second = next(second + step / 2)) {
    const { day, time } = clockParts(second);
    found.push(
      step >= DAY ? [second, day.slice(4), ""] : [second, time, day === shownDay ? "" : day],
    );
    shownDay = day;
  }
  return found;
}
