/** A bar for each shared machine, with its time in one period split between its duties. */
import { element } from "../../shared/widgets/js/dom.js";
import { valueAt } from "./film.js";

/**
 * @param {Chain.SharedMachine} machine
 * @param {number} period
 * @returns {{label: string, share: number, colour: string}[]} The parts that take any time.
 */
function timeParts(machine, period) {
  return machine.parts
    .map(({ label, share, colour }) => ({ label, colour, share: valueAt(share, period) }))
    .filter(({ share }) => share > 0);
}

/**
 * @param {Chain.SharedMachine} machine
 * @param {number} period
 */
export function timeInWords(machine, period) {
  const parts = timeParts(machine, period).map(({ label, share }) => `${label} ${share}%`);
  const limit = valueAt(machine.usedUp, period) ? ", so no time to spare" : "";
  return `${machine.name}: ${parts.join(", ")}${limit}`;
}

/**
 * @param {Chain.Film} film
 * @param {number} period
 * @param {Chain.Theme} theme
 */
export function timeBars(film, period, theme) {
  return film.shared.map((machine) => {
    const parts = timeParts(machine, period).map(({ label, share, colour }) =>
      element("span", { style: `flex:${share};background:${colour}` }, `${share}% ${label}`),
    );
    const words = timeInWords(machine, period);
    const bar = element("div", { class: "parts" }, ...parts);
    if (valueAt(machine.usedUp, period)) bar.style.outline = `2px solid ${theme.bottleneck}`;
    const about = { role: "img", "aria-label": words, title: words };
    return element("div", about, element("strong", {}, machine.name), bar);
  });
}
