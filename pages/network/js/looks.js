/** How the boxes and lines look in one period, and the legend that explains it. */
import { element, fill, numberText } from "../../shared/widgets/js/dom.js";
import { pileState, valueAt } from "./film.js";

/** @type {Record<string, string>} */
const SYMBOLS = { mine: "◆", ship: "■", "dead end": "!" };
// These match the room that drawing.py leaves in a box.
const [MARGIN, SYMBOL, BEFORE_FIGURE, LINE_HEIGHT] = [6, 14, 8, 15];

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Chain.Box} box
 * @param {Chain.Look} look
 * @param {Chain.Theme} theme
 * @param {boolean} picked
 */
export function paintBox(context, box, look, theme, picked) {
  const [left, top] = [box.x - box.width / 2, box.y - box.height / 2];
  const isMachine = box.kind === "machine";
  const outline = (grown = 0) => {
    const [width, height] = [box.width + 2 * grown, box.height + 2 * grown];
    context.beginPath();
    context.roundRect(left - grown, top - grown, width, height, (isMachine ? 3 : 10) + grown);
  };
  context.save();
  outline();
  context.fillStyle = isMachine ? theme.page : theme.card;
  context.fill();
  if (look.level) {
    context.save();
    context.clip();
    fill(context, look.colour, 0.24, left, top, box.width * Math.min(1, look.level), box.height);
    context.restore();
  }
  if (look.figure) {
    context.setLineDash(look.dashed ? [4, 3] : []);
    context.lineWidth = look.alert ? 2 : 1;
    context.strokeStyle = look.colour;
    context.stroke();
  }
  if (picked) {
    outline(2.5);
    context.setLineDash([]);
    context.lineWidth = 2;
    context.strokeStyle = theme.text;
    context.stroke();
  }
  paintWords(context, box, look, theme);
  context.restore();
}

/**
 * Each text is given its greatest width, so it stays in its box whatever the font.
 * @param {CanvasRenderingContext2D} context
 * @param {Chain.Box} box
 * @param {Chain.Look} look
 * @param {Chain.Theme} theme
 */
function paintWords(context, box, look, theme) {
  let [left, right] = [box.x - box.width / 2 + MARGIN, box.x + box.width / 2 - MARGIN];
  const middle = box.y + 4.5;
  context.textRendering = "geometricPrecision"; // or zooming spaces the letters unevenly
  context.textBaseline = "alphabetic";
  if (look.figure) {
    context.font = `11px ${theme.font}`;
    context.textAlign = "left";
    context.fillStyle = look.colour;
    context.fillText(look.symbol, left, middle - 0.5, SYMBOL - 2);
    context.font = `12px ${theme.font}`;
    context.textAlign = "right";
    context.fillStyle = theme.text;
    context.globalAlpha = 0.8;
    context.fillText(look.figure, right, middle, box.figure_width);
    context.globalAlpha = 1;
    left += SYMBOL;
    right -= box.figure_width + BEFORE_FIGURE;
  }
  context.font = `${look.figure ? 600 : 400} 13px ${theme.font}`;
  context.textAlign = look.figure ? "left" : "center";
  context.fillStyle = theme.text;
  box.lines.forEach((line, index) => {
    const y = middle + (index - (box.lines.length - 1) / 2) * LINE_HEIGHT;
    context.fillText(line, look.figure ? left : box.x, y, right - left + 2);
  });
}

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
  if (machine) {
    const [flow, state] = [valueAt(machine.flow, period), valueAt(machine.state, period)];
    if (state === "closed") {
      const colour = theme.closed;
      return { symbol: "✕", figure: state, colour, level: 1, dashed: true, alert: true };
    }
    const capacity = valueAt(machine.capacity, period);
    const [limits, reduced] = [valueAt(machine.bottleneck, period), state === "reduced"];
    return {
      symbol: reduced ? "◐" : box.upwards ? "↑" : "↓",
      figure: box.with_capacity
        ? `${numberText(flow)} of ${numberText(capacity)}`
        : numberText(flow),
      colour: limits ? theme.bottleneck : flow ? theme.flow : theme.idle,
      level: flow && flow / (capacity || flow),
      dashed: reduced,
      alert: limits,
    };
  }
  if (pile) {
    const [stock, state] = [valueAt(pile.stock, period), valueAt(pile.state, period)];
    const atLimit = state === "full" || state === "empty";
    return {
      symbol: "▲",
      figure: `${numberText(stock)} ${film.unit} ${pileState(pile, period)}`,
      colour: atLimit ? theme[state] : theme.flow,
      level: (stock - pile.minimum) / (pile.capacity - pile.minimum || 1),
      alert: atLimit,
    };
  }
  const colour = box.kind === "dead end" ? theme.closed : theme.idle;
  const symbol = box.tag && (SYMBOLS[box.tag] ?? "△");
  return { symbol, figure: box.tag, colour };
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

/**
 * @param {Chain.Film} film
 * @param {Chain.Theme} theme
 */
export function legendItems(film, theme) {
  const items = [
    ["↓", theme.flow, `flow ${film.rateUnit.replace(/^(?!per)/, "in ")}, shaded by load`],
    ["↓", theme.idle, "idle"],
    ["■", theme.bottleneck, "bottleneck"],
    ["✕", theme.closed, "closed"],
    ["◐", theme.flow, "reduced"],
  ];
  if (film.stock) items.push(["▲", theme.flow, "stockpile, shaded from minimum to full"]);
  if (film.shared.length) items.push(["▭", theme.bottleneck, "no time to spare"]);
  return items.map(([symbol, colour, meaning]) =>
    element("span", {}, element("strong", { style: `color:${colour}` }, symbol), ` ${meaning}`),
  );
}
