import { valueAt } from "./tracks.js";

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

/** @param {number} value */
export function number(value) {
  return value >= 1000 ? WHOLE.format(value) : String(Number(value.toPrecision(4)));
}

/**
 * @param {Chain.Clock} clock
 * @param {number} period
 */
export function when({ start, length }, period) {
  if (start === null) return `Period ${period}`;
  const moment = new Date(start + (period - 1) * length);
  return `${DAYS[moment.getUTCDay()]} ${moment.toISOString().slice(0, 16).replace("T", " ")}`;
}

/**
 * @param {Chain.Pile} pile
 * @param {number} period
 */
export function pileState(pile, period) {
  const state = valueAt(pile.state, period);
  return state === "empty" && pile.minimum ? "at minimum" : state;
}

/**
 * @param {Chain.Film} film
 * @param {number} period
 * @returns {[string, string][]} Each label and its figure.
 */
export function totals(film, period) {
  /** @type {[string, string][]} */
  const figures = Object.entries(film.rates).map(([label, track]) => [
    label,
    `${number(valueAt(track, period))} ${film.rateUnit}`,
  ]);
  if (film.stock) figures.push(["Stock", `${number(valueAt(film.stock, period))} ${film.unit}`]);
  return figures;
}

/**
 * @param {Chain.Film} film
 * @param {string} id
 * @param {Chain.Box} box
 * @param {number} period
 * @returns {string[]} The lines of its tooltip.
 */
export function describe(film, id, box, period) {
  const [machine, pile] = [film.machines[id], film.piles[id]];
  if (pile) {
    return [
      box.name,
      `Stock ${number(valueAt(pile.stock, period))} ${film.unit}, ${pileState(pile, period)}`,
      `Holds ${number(pile.minimum)} to ${number(pile.capacity)} ${film.unit}`,
    ];
  }
  if (!machine) return box.lines.join(" ") === box.name ? [] : [box.name];
  const [flow, capacity] = [valueAt(machine.flow, period), valueAt(machine.capacity, period)];
  return [
    box.name,
    box.tag,
    `Carries ${number(flow)} of ${number(capacity)} ${film.rateUnit}`,
    ...machine.outages
      .filter(([start, end]) => start <= period && period < end)
      .map(([, end, job]) => `${job}, until ${when(film.clock, end)}`),
  ];
}
