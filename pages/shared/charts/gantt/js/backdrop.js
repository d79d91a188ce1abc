/** What lies behind the bars: windows and their shading, where jobs came from, and links. */
/** @import { Offers, Outage } from "./types" */
/** @import { Place } from "./rows.js" */
/** @import { Frame } from "./surface.js" */
import { blank, fill, hatching } from "../../../widgets/js/dom.js";
import { drawGrid } from "./axis.js";
import { laneOf } from "./rows.js";

/** @typedef {CanvasRenderingContext2D} Pen */

/** @param {HTMLCanvasElement} canvas @param {Frame} frame @param {Outage | undefined} hovered */
export function drawBackdrop(canvas, frame, hovered) {
  const { board, scale, lane, top, bottom, ink, lead, offers } = frame;
  const pen = blank(canvas, scale.width, bottom - top);
  canvas.style.top = `${top}px`;
  drawGrid(pen, frame, bottom - top);
  pen.translate(0, -top);
  for (const row of frame.rows) {
    fill(pen, ink, 0.06, 0, (row.top + row.lanes) * lane - 1, scale.width, 1);
    for (const { start, length } of row.folded) {
      const { x, width } = across(frame, start, start + length);
      fill(pen, board.chart.palette.bar, 0.45, x, (row.top + 0.3) * lane, width, 0.4 * lane);
    }
    for (const place of row.places) {
      const { outage } = place;
      const isNoted = outage === hovered || board.selected.has(outage.name);
      if (isNoted || (board.rowsBy === "job" && !outage.lock)) drawWindow(pen, frame, place);
    }
  }
  if (lead && offers) drawShading(pen, frame, lead, offers);
  for (const row of frame.rows) drawSeries(pen, frame, row.places);
  for (const row of frame.rows) for (const place of row.places) drawOrigin(pen, frame, place);
  drawLinks(pen, frame);
}

/** @param {Frame} frame @param {number} first @param {number} end */
function across({ scale }, first, end) {
  return { x: scale.x(first), width: Math.max(2, (end - first) * scale.perPeriod) };
}

/** @param {Pen} pen @param {Frame} frame @param {Place} place */
function drawWindow(pen, frame, place) {
  if (place.outage.lock === "frozen") return;
  const [first, end] = frame.windowOf(place.outage);
  const { x, width } = across(frame, first, end);
  fill(pen, frame.ink, 0.09, x, laneOf(place) * frame.lane, width, frame.lane - 1);
}

/**
 * Each start is coloured where the bar's left end would be.
 * @param {Pen} pen @param {Frame} frame @param {Place} place @param {Offers} offers
 */
function drawShading(pen, { scale, lane, ink, board }, place, offers) {
  const { palette } = board.chart;
  const [y, height] = [laneOf(place) * lane, lane - 1];
  const largest = offers.gains.reduce((most, gain) => Math.max(most, Math.abs(gain)), 0);
  const barred = hatching(pen, ink);
  const [least, most] = [offers.shifts[0], offers.shifts[offers.shifts.length - 1]];
  offers.shifts.forEach((shift, at) => {
    if (board.onStep(shift) !== shift) return;
    // With whole steps, a start's colour covers all the places from which a drag snaps to it.
    const reach = (board.chart.moveStep - 1) / 2;
    const [left, right] = [Math.max(least, shift - reach), Math.min(most, shift + reach) + 1].map(
      (edge) => Math.round(scale.x(place.outage.start + edge)),
    );
    if (right < 0 || left > scale.width || left === right) return;
    const gain = offers.gains[at];
    const strength = gain ? 0.15 + (0.7 * Math.abs(gain)) / largest : 0;
    const isBarred = offers.breaks[at].length > 0;
    const colour = gain > 0 ? palette.gain : palette.loss;
    fill(pen, colour, isBarred ? strength / 3 : strength, left, y, right - left, height);
    if (isBarred) fill(pen, barred, 0.5, left, y, right - left, height);
  });
  if (offers.best) fill(pen, ink, 0.9, scale.x(place.outage.start + offers.best) - 1, y, 2, height);
}

/** A dotted thread joins each occurrence to the next. @param {Pen} pen @param {Frame} frame @param {Place[]} places */
function drawSeries(pen, { board, scale, lane, startOf }, places) {
  /** @type {Map<string, Place[]>} */
  const threads = new Map();
  for (const place of places) {
    const { series } = place.outage;
    if (series && !threads.has(series)) threads.set(series, []);
    threads.get(series ?? "")?.push(place);
  }
  pen.save();
  pen.strokeStyle = board.chart.palette.bar;
  pen.setLineDash([2, 3]);
  for (const own of threads.values()) {
    const isChosen = own.some(({ outage }) => board.selected.has(outage.name));
    Object.assign(pen, { lineWidth: isChosen ? 2 : 1, globalAlpha: isChosen ? 1 : 0.6 });
    pen.beginPath();
    for (const place of own) {
      pen.lineTo(scale.x(startOf(place.outage)), (laneOf(place) + 1) * lane - 3.5);
    }
    pen.stroke();
  }
  pen.restore();
}

/** @param {Pen} pen @param {Frame} frame @param {Place} place */
function drawOrigin(pen, frame, place) {
  const { origin, length, start: saved } = place.outage;
  const { scale, lane, board } = frame;
  const start = frame.startOf(place.outage);
  const [y, colour] = [(laneOf(place) + 1) * lane - 4, board.chart.palette.origin];
  if (start !== saved) {
    const { x, width } = across(frame, saved, saved + length);
    pen.strokeStyle = frame.ink;
    pen.setLineDash([3, 2]);
    pen.strokeRect(x + 0.5, laneOf(place) * lane + 2.5, width, lane - 7);
    pen.setLineDash([]);
  }
  if (start === origin) return;
  const { x, width } = across(frame, origin, origin + length);
  fill(pen, colour, 0.35, x, y - 0.45 * lane, width, 0.45 * lane);
  fill(pen, colour, 1, x, y, width, 2);
  fill(pen, colour, 0.6, x, y + 1, scale.x(start + length / 2) - x, 1);
}

/** @param {Pen} pen @param {Frame} frame */
function drawLinks(pen, frame) {
  const { board, scale, lane } = frame;
  /** @param {Place} place @param {string} end */
  const point = (place, end) => [
    scale.x(frame.startOf(place.outage) + (end === "F" ? place.outage.length : 0)),
    (laneOf(place) + 0.45) * lane,
  ];
  Object.assign(pen, { strokeStyle: frame.ink, fillStyle: frame.ink, lineWidth: 1.5 });
  for (const { earlier, later, kind } of board.chart.links) {
    if (!board.selected.has(earlier) && !board.selected.has(later)) continue;
    const [from, to] = [board.placeOf(earlier), board.placeOf(later)];
    if (!from || !to) continue;
    const [[x1, y1], [x2, y2]] = [point(from, kind[0]), point(to, kind[1])];
    const [leaving, arriving] = [kind[0] === "F" ? 1 : -1, kind[1] === "S" ? 1 : -1];
    pen.beginPath();
    pen.moveTo(x1, y1);
    pen.bezierCurveTo(x1 + 30 * leaving, y1, x2 - 36 * arriving, y2, x2 - 6 * arriving, y2);
    pen.stroke();
    pen.beginPath();
    pen.moveTo(x2, y2);
    for (const side of [-4, 4]) pen.lineTo(x2 - 7 * arriving, y2 + side);
    pen.fill();
  }
}
