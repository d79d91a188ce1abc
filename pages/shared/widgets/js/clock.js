/** Periods as dates and lengths, in the same words as solver/model/formatting.py. */
import { count } from "./dom.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

/** @param {Calendar} calendar @param {number} period */
export function timeOf(calendar, period) {
  return calendar.start + (period - 1) * calendar.minutes * MINUTE;
}

/** @param {Calendar} calendar @param {number} time */
export function periodOf(calendar, time) {
  return (time - calendar.start) / (calendar.minutes * MINUTE) + 1;
}

/** Such as "2027-03-01 06:00". @param {number} time */
export function isoMinute(time) {
  return new Date(time).toISOString().slice(0, 16).replace("T", " ");
}

/**
 * The time in such a text, or NaN. A date alone takes its time of day from `usual`.
 * @param {string} text @param {number} usual
 */
export function readIso(text, usual) {
  const [, date, clock] =
    /^(?:[a-z]{3} )?(\d{4}-\d\d-\d\d)(?:[ T](\d?\d:\d\d))?$/i.exec(text.trim()) ?? [];
  const whole = `${date} ${(clock ?? isoMinute(usual).slice(-5)).padStart(5, "0")}`;
  const time = Date.parse(`${whole.replace(" ", "T")}Z`);
  return !Number.isNaN(time) && isoMinute(time) === whole ? time : NaN; // 31 April is not 1 May
}

/** @param {Calendar | null} calendar @param {number} period */
export function when(calendar, period) {
  if (!calendar) return `period ${period}`;
  const time = timeOf(calendar, period);
  return `${WEEKDAYS[new Date(time).getUTCDay()]} ${isoMinute(time)}`;
}

/** Such as "Tue 9 Mar 06:00". @param {Calendar | null} calendar @param {number} period */
export function briefly(calendar, period) {
  if (!calendar) return when(calendar, period);
  const [weekday, day, month, , clock] = new Date(timeOf(calendar, period))
    .toUTCString()
    .split(" ");
  return `${weekday.slice(0, 3)} ${Number(day)} ${month} ${clock.slice(0, 5)}`;
}

/** When work that ends as `period` begins is over. @param {Calendar | null} calendar @param {number} period */
export function whenOver(calendar, period) {
  return when(calendar, calendar ? period : period - 1);
}

/** @param {Calendar | null} calendar @param {number} periods */
export function lengthOf(calendar, periods) {
  if (!calendar) return count(periods, "period");
  const hours = (periods * calendar.minutes) / 60;
  const short = (/** @type {number} */ value) => Number(value.toFixed(2));
  if (hours < 48) return hours === 24 ? "1 day" : `${short(hours)} h`;
  const days = Math.floor(hours / 24);
  return hours % 24 ? `${days} d ${short(hours % 24)} h` : `${days} days`;
}

/** @param {Calendar | null} calendar @param {number} periods */
export function shiftOf(calendar, periods) {
  return `${lengthOf(calendar, Math.abs(periods))} ${periods > 0 ? "later" : "earlier"}`;
}

/** The periods in a long step of the arrow keys. @param {Calendar | null} calendar */
export function longStep(calendar) {
  const day = calendar ? Math.round((24 * 60) / calendar.minutes) : 10;
  return day > 1 ? day : 7;
}
