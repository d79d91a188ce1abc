/** A board on the page: its elements, and the drawing of each frame. */
/** @import { Offers, Outage } from "./types" */
/** @import { Ticks } from "./axis.js" */
/** @import { Board } from "./board.js" */
/** @import { Layout, Place, Row } from "./rows.js" */
/** @import { Words } from "./words.js" */
import { clamp, element, refiller, setText } from "../../../widgets/js/dom.js";
import { drawAxis, findTicks } from "./axis.js";
import { drawBackdrop } from "./backdrop.js";
import { Bars, Handles, sideAt } from "./bars.js";
import { Footer } from "./footer.js";
import { Plots } from "./plots.js";
import { Labels, laneOf } from "./rows.js";
import { Toolbar, zoomButtons } from "./toolbar.js";
import { Scale } from "./view.js";
import {
  STUCK,
  describeMove,
  describeOffer,
  describeOutage,
  describeStretch,
  describeWaiting,
} from "./words.js";

/**
 * What one frame is drawn from. Lengths are in pixels.
 * @typedef {object} Frame
 * @property {Board} board
 * @property {Scale} scale
 * @property {Ticks} ticks
 * @property {Row[]} rows those between `top` and `bottom`, a little more than is in view
 * @property {number} top
 * @property {number} bottom
 * @property {number} scrolled
 * @property {number} lane
 * @property {number} letter
 * @property {string} font
 * @property {string} ink
 * @property {Place | undefined} lead
 * @property {Offers | null} offers
 * @property {number} shift
 * @property {string[]} linked the jobs that are linked to the chosen ones
 * @property {(outage: Outage) => number} startOf with the move in hand
 * @property {(outage: Outage) => [number, number]} windowOf likewise; its beginning and its end
 */

const GAP = 14;
const SPARE_LANES = 3;
const TALLEST_LANE = 3.2; // in letter heights

export class Surface {
  /** @param {Board} board @param {ShadowRoot} parent */
  constructor(board, parent) {
    this.board = board;
    const focusBar = () => this.focusBar();
    this.toolbar = new Toolbar(board, focusBar);
    this.axis = element("canvas", { class: "timed" });
    this.backdrop = element("canvas");
    this.band = element("div", { class: "band", hidden: "" });
    const layer = element("div");
    this.bars = new Bars(layer);
    this.handles = new Handles(board);
    const inTrack = [this.backdrop, layer, this.handles.element, this.band];
    this.track = element("div", { class: "track timed" }, ...inTrack);
    this.labels = new Labels(board);
    this.sheet = element("div", { class: "sheet" }, this.track, this.labels.element);
    this.empty = element("div", { class: "empty quiet" });
    const rows = { class: "rows", role: "application", "aria-label": "Outages", tabindex: "-1" };
    this.scroller = element("div", rows, this.empty, this.sheet);
    this.plots = new Plots(board);
    this.thumb = element("div");
    this.slider = element("div", { class: "slider" }, this.thumb);
    this.footer = new Footer(board, focusBar);
    this.tip = new Tip();
    this.status = element("div", { role: "status" });
    this.unit = element("span", { class: "quiet" });
    const corner = element("div", { class: "label" }, zoomButtons(board), this.unit);
    this.root = element(
      "div",
      { class: `gantt ${board.chart.look}`, tabindex: "-1" },
      board.chart.look === "board" ? this.toolbar.element : "",
      element("div", { class: "axis" }, corner, this.axis, this.status),
      this.scroller,
      this.plots.element,
      this.slider,
      this.footer.element,
      this.tip.element,
    );
    parent.append(this.root);

    /** @type {MouseEvent | null} */
    this.pointer = null;
    /** @type {EventTarget | null} */
    this.under = null;
    this.isDragging = this.isByKeys = this.mustFocus = false;
    this.lane = this.request = 0;
    /** @type {Layout | null} */
    this.laidOut = null;
    this.view = board.view;
    this.redraw = board.changed = () => {
      this.request ||= requestAnimationFrame(() => this.draw());
    };
    this.scroller.addEventListener("scroll", this.redraw, { passive: true });
    this.sizes = new ResizeObserver(this.redraw);
    this.sizes.observe(this.root);
  }

  remove() {
    cancelAnimationFrame(this.request);
    this.sizes.disconnect();
    this.view.watchers.delete(this.redraw);
    this.root.remove();
    this.request = -1; // no more frames
  }

  get scale() {
    return new Scale(this.board.view, this.slider.clientWidth);
  }

  /** @param {MouseEvent} event */
  timeAt(event) {
    return this.scale.time(event.clientX - this.slider.getBoundingClientRect().left);
  }

  focusBar() {
    this.mustFocus = true;
    this.redraw();
  }

  draw() {
    this.request = 0;
    const { board, root } = this;
    const { chart, view } = board;
    this.view.watchers.delete(this.redraw);
    (this.view = view).watchers.add(this.redraw);
    for (const [name, value] of Object.entries({ ...chart.palette, height: chart.height })) {
      root.style.setProperty(`--${name}`, value);
    }
    if (!this.slider.clientWidth) return; // in a closed tab
    const frame = this.measure();
    const hadFocus = this.scroller.matches(":focus-within");
    root.classList.toggle("whole", view.isWhole);
    this.drawStatus();
    this.band.hidden ||= !this.isDragging;
    this.thumb.style.left = `${(100 * (view.first - 1)) / view.horizon}%`;
    this.thumb.style.width = `${(100 * view.length) / view.horizon}%`;
    setText(this.unit, chart.calendar ? "" : "Period");
    const none = chart.look === "board" ? "There are no outages." : "";
    const nothing = chart.outages.length ? "No outage matches." : none;
    setText(this.empty, board.layout.lanes ? "" : nothing);
    drawAxis(this.axis, frame);
    this.bars.draw(frame);
    drawBackdrop(this.backdrop, frame, this.bars.placeAt(this.under)?.outage);
    for (const part of [this.handles, this.labels, this.plots, this.footer]) part.draw(frame);
    this.toolbar.draw();
    if (this.mustFocus || (hadFocus && !this.scroller.matches(":focus-within"))) {
      (this.bars.stop ?? this.scroller).focus({ preventScroll: true });
    }
    this.mustFocus = false;
    this.drawTip(frame);
  }

  drawStatus() {
    const { server, note } = this.board;
    const waiting = describeWaiting(server.waiting.length, server.isLate);
    this.root.ariaBusy = `${server.waiting.length > 0}`;
    this.status.className = server.isLate || note.text ? "status warning" : "status";
    setText(this.status, server.isLate ? waiting : note.text || waiting);
  }

  /** @returns {Frame} */
  measure() {
    const { board, scale, scroller } = this;
    const { layout, chart, shift, stretch, selected } = board;
    const style = getComputedStyle(this.root);
    const letter = parseFloat(style.fontSize);
    const height = scroller.clientHeight;
    const least = parseFloat(style.getPropertyValue("--least-lane"));
    const lane = Math.floor(clamp(height / layout.lanes, least, TALLEST_LANE * letter)) || least;
    const lead = board.lead && board.placeOf(board.lead.name);
    this.scrollRows(lane, board.placeOf(board.active.name));
    const scrolled = scroller.scrollTop;
    const top = Math.max(0, Math.floor(scrolled) - SPARE_LANES * lane);
    const bottom = Math.max(
      height,
      Math.min(layout.lanes * lane, top + height + 2 * SPARE_LANES * lane),
    );
    const moving = new Set(shift ? board.movable : []);
    return {
      board,
      scale,
      ticks: findTicks(chart.calendar, scale, letter),
      rows: layout.rows.filter(
        (row) => (row.top + row.lanes) * lane > top && row.top * lane < bottom,
      ),
      top,
      bottom,
      scrolled,
      lane,
      letter,
      font: `${letter}px ${style.fontFamily}`,
      ink: style.color,
      lead,
      // While a lasso is drawn, the selection changes too often to be worth shading.
      offers: this.band.hidden || !this.isDragging ? board.offers : null,
      shift,
      linked: chart.links.flatMap(({ earlier, later }) =>
        selected.has(earlier) ? [later] : selected.has(later) ? [earlier] : [],
      ),
      startOf: (outage) => outage.start + (moving.has(outage) ? shift : 0),
      windowOf: (outage) => {
        const isStretched = stretch && outage === lead?.outage;
        const own = isStretched ? { ...outage, [stretch.side]: stretch.start } : outage;
        return [own.first, own.last + own.length];
      },
    };
  }

  /** Keeps the same row at the top when rows come, go or grow. @param {number} lane @param {Place | undefined} active */
  scrollRows(lane, active) {
    const { board, scroller } = this;
    const { rows, lanes } = board.layout;
    if (this.laidOut !== board.layout || this.lane !== lane) {
      [this.laidOut, this.lane] = [board.layout, lane];
      this.root.style.setProperty("--lane", `${lane}px`);
      this.sheet.style.height = `${lanes * lane}px`;
      const top = rows.find(({ key }) => key === board.anchor.row)?.top;
      if (top !== undefined || !board.anchor.row)
        scroller.scrollTop = ((top ?? 0) + board.anchor.lanes) * lane;
    }
    if (board.mustReveal && active && board.selected.size) {
      const y = laneOf(active) * lane;
      scroller.scrollTop = clamp(
        scroller.scrollTop,
        y + 3 * lane - scroller.clientHeight,
        y - 2 * lane,
      );
    }
    board.mustReveal = false;
    const scrolled = scroller.scrollTop / lane;
    const row = rows.findLast(({ top }) => top <= scrolled);
    board.anchor = { row: row?.key ?? "", lanes: scrolled - (row?.top ?? 0) };
  }

  /** @param {Frame} frame */
  drawTip(frame) {
    const { lead, scale, lane, board } = frame;
    const { stretch } = board;
    let words = describeMove(board, !this.isDragging);
    if (stretch) words = describeStretch(board, stretch.side, stretch.start);
    if (words.length && lead && !this.isDragging) {
      const { left, top } = this.track.getBoundingClientRect();
      const x = clamp(scale.x(stretch?.start ?? frame.startOf(lead.outage)), 0, scale.width);
      this.tip.show(words, left + x, top + (laneOf(lead) + 0.5) * lane);
    } else if (this.pointer) {
      if (!words.length) words = this.describePointed(frame, this.pointer);
      this.tip.show(words, this.pointer.clientX, this.pointer.clientY);
    } else this.tip.show([], 0, 0);
  }

  /** @param {Frame} frame @param {MouseEvent} pointer @returns {Words[]} */
  describePointed({ board, lead, offers, lane }, pointer) {
    if (this.isDragging && board.can("pin") && !board.span) {
      return STUCK[board.lead?.lock ?? ""] ?? [];
    }
    if (this.isDragging || this.isByKeys) return [];
    const { under } = this;
    const [place, side, time] = [this.bars.placeAt(under), sideAt(under), this.timeAt(pointer)];
    if (place) return describeOutage(board.chart, place.outage);
    if (side && lead) return describeStretch(board, side, lead.outage[side]);
    const y = pointer.clientY - (under instanceof Element ? under.getBoundingClientRect().top : 0);
    if (under !== this.track) return this.plots.describe(under, time, y);
    if (!lead || !offers || Math.floor(y / lane) !== laneOf(lead)) return [];
    const shift = board.onStep(Math.floor(time) - lead.outage.start);
    return offers.shifts.includes(shift) ? describeOffer(board, offers, shift) : [];
  }
}

/** The note that follows the pointer, or stands by the bar that the keys are moving. */
class Tip {
  constructor() {
    this.element = element("div", { class: "tip", role: "status", hidden: "" });
    this.refill = refiller(this.element);
  }

  /** @param {Words[]} words @param {number} x @param {number} y in the browser's window */
  show(words, x, y) {
    const tip = this.element;
    tip.hidden = !words.length;
    this.refill(words, () =>
      words.map(({ text, tone }) => element("div", { class: tone ?? "" }, text)),
    );
    if (tip.hidden) return;
    const { width, height } = tip.getBoundingClientRect();
    const left = clamp(x - width / 2, 0, window.innerWidth - width - GAP);
    const top = y + GAP + height < window.innerHeight - GAP ? y + GAP + 6 : y - GAP - height;
    tip.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }
}
