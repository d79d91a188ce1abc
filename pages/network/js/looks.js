import { valueAt } from "./tracks.js";
import { number, pileState } from "./words.js";

/** @type {Record<string, string>} */
const SYMBOLS = { mine: "◆", ship: "■", "dead end": "!" };

/**
 * @param {Chain.Film} film
 * @param {string} id
 * @param {Chain.Box} box
 * @param {number} period
 * @param {Chain.Theme} theme
 * @returns {Chain.Look}
 */
export function boxLook(film, id, box, period, theme) {
  const [machine, pile] = [film.machines[id], film.piles[id]];
  const plain = { level: 0, fill: theme.flow, dashed: false, alert: false };
  if (machine) {
    const [flow, state] = [valueAt(machine.flow, period), valueAt(machine.state, period)];
    if (state === "closed") {
      const colour = theme.closed;
      return {
        symbol: "✕",
        figure: state,
        colour,
        level: 1,
        fill: colour,
        dashed: true,
        alert: true,
      };
    }
    const capacity = valueAt(machine.capacity, period);
    const [limits, reduced] = [valueAt(machine.bottleneck, period), state === "reduced"];
    return {
      symbol: reduced ? "◐" : box.upwards ? "↑" : "↓",
      figure: box.with_capacity ? `${number(flow)} of ${number(capacity)}` : number(flow),
      colour: limits ? theme.bottleneck : flow ? theme.flow : theme.idle,
      level: flow && flow / (capacity || flow),
      fill: limits ? theme.bottleneck : theme.flow,
      dashed: reduced,
      alert: limits,
    };
  }
  if (pile) {
    const [stock, state] = [valueAt(pile.stock, period), valueAt(pile.state, period)];
    const atLimit = state === "full" || state === "empty";
    const colour = atLimit ? theme[state] : theme.flow;
    return {
      ...plain,
      symbol: "▲",
      figure: `${number(stock)} ${film.unit} ${pileState(pile, period)}`,
      colour,
      level: (stock - pile.minimum) / (pile.capacity - pile.minimum || 1),
      fill: colour,
      alert: atLimit,
    };
  }
  const colour = box.kind === "dead end" ? theme.closed : theme.idle;
  const symbol = box.tag && (SYMBOLS[box.tag] ?? "△");
  return { ...plain, symbol, figure: box.tag, colour };
}

/**
 * @param {Chain.Machine} machine
 * @param {number} period
 * @param {Chain.Theme} theme
 * @returns {{color: string, width: number, dashes: number[] | false}} In vis-network's terms.
 */
export function lineLook(machine, period, theme) {
  if (valueAt(machine.state, period) === "closed") {
    return { color: theme.closed, width: 1.2, dashes: [4, 4] };
  }
  if (!valueAt(machine.flow, period)) return { color: theme.idle, width: 1, dashes: false };
  const color = valueAt(machine.bottleneck, period) ? theme.bottleneck : theme.flow;
  return { color, width: 1.3 + 2 * machine.weight, dashes: false };
}
