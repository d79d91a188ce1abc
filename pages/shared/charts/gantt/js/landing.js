/** Where a move lands among Python's offers, which are in order of time. Staying put is always open. */
/** @import { Offers } from "./types" */

/**
 * The place of the offer nearest to a shift; of two as near, the earlier.
 * @param {Offers} offers @param {number} shift @param {boolean} anyway even if it breaks a rule
 */
export function nearestOffer({ shifts, breaks }, shift, anyway) {
  let nearest = -1;
  shifts.forEach((own, place) => {
    const isNearer = nearest < 0 || Math.abs(own - shift) < Math.abs(shifts[nearest] - shift);
    if (isNearer && (anyway || !own || !breaks[place].length)) nearest = place;
  });
  return nearest;
}

/**
 * The first shift that is at least `step` on from `shift`, or else the furthest that way.
 * @param {Offers} offers @param {number} shift @param {number} step @param {boolean} anyway
 */
export function stepAlong({ shifts, breaks }, shift, step, anyway) {
  const onward = shifts.filter(
    (own, place) => (anyway || !own || !breaks[place].length) && (own - shift) * step > 0,
  );
  if (step < 0) onward.reverse();
  return onward.find((own) => Math.abs(own - shift) >= Math.abs(step)) ?? onward.at(-1) ?? shift;
}
