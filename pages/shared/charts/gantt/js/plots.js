/** Below the rows: flow and stock, and strips of marked times. Each folds away at a click. */
/** @import { Plot, Strip } from "./types" */
/** @import { Board } from "./board.js" */
/** @import { Frame } from "./surface.js" */
/** @import { Words } from "./words.js" */
import { when } from "../../../widgets/js/clock.js";
import { blank, button, element, fill, numberText, setAttribute } from "../../../widgets/js/dom.js";
import { drawGrid } from "./axis.js";
import { drawLines, valuesOf } from "./lines.js";
import { Scale } from "./view.js";

const STRIPS = "Limits";
const [STRIP_HEIGHT, FOLDED_HEIGHT, MOST_OPEN_STRIPS] = [12, 16, 3];

export class Plots {
  /** @param {Board} board */
  constructor(board) {
    this.board = board;
    this.element = element("div", { class: "plots" });
    /** @type {{ row: HTMLElement, fold: HTMLElement, canvas: HTMLCanvasElement, picture: Picture }[]} */
    this.parts = [];
    this.built = "";
    /** @type {unknown[]} */
    this.drawn = [];
  }

  /** @param {string} title */
  isOpen(title) {
    const { openPlots, chart } = this.board;
    return openPlots.get(title) ?? (title !== STRIPS || chart.strips.length <= MOST_OPEN_STRIPS);
  }

  build() {
    const { plots, strips, stripsNote } = this.board.chart;
    const heads = plots.map(({ title, unit, note, ticks }) => ({ title, unit, note, ticks }));
    const wanted = JSON.stringify([heads, strips.map(({ label }) => label), stripsNote]);
    if (wanted === this.built) return;
    this.built = wanted;
    this.parts = heads.map(({ title, unit, note, ticks }) =>
      this.makePart(title, [unit, note].filter(Boolean).join(" · "), "ticks", ticks.toReversed()),
    );
    if (strips.length) {
      const labels = strips.map(({ label }) => label);
      this.parts.push(this.makePart(STRIPS, stripsNote, "strip-names", labels));
    }
    this.element.replaceChildren(...this.parts.map(({ row }) => row));
  }

  /** @param {string} title @param {string} note @param {string} kind @param {string[]} beside */
  makePart(title, note, kind, beside) {
    const fold = button(title, `Fold or unfold ${title}`, () => {
      this.board.openPlots.set(title, !this.isOpen(title));
      this.board.changed();
    });
    fold.className = "fold";
    const canvas = element("canvas", {
      class: "timed",
      role: "img",
      "aria-label": `Plot: ${title}`,
    });
    const heading = element(
      "div",
      { class: "heading" },
      fold,
      element("div", { class: "quiet" }, note),
    );
    const names = beside.map((text) => element("div", { title: text }, text));
    const label = element(
      "div",
      { class: "label" },
      heading,
      element("div", { class: kind }, ...names),
    );
    return {
      row: element("div", { class: "plot" }, label, canvas),
      fold,
      canvas,
      picture: new Picture(),
    };
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { chart, span, openPlots } = this.board;
    const { scale, ink } = frame;
    // Dragging a bar or scrolling the rows leaves the plots as they are.
    const state = [
      chart,
      scale.zero,
      scale.perPeriod,
      scale.width,
      ink,
      `${span} ${[...openPlots]}`,
    ];
    if (state.every((value, place) => value === this.drawn[place])) return;
    this.drawn = state;
    this.build();
    this.parts.forEach(({ row, fold, canvas, picture }, place) => {
      const plot = chart.plots.at(place);
      const isOpen = this.isOpen(plot?.title ?? STRIPS);
      const open = plot?.height ?? Math.max(FOLDED_HEIGHT, chart.strips.length * STRIP_HEIGHT);
      const height = isOpen ? open : FOLDED_HEIGHT;
      setAttribute(fold, "aria-expanded", `${isOpen}`);
      row.classList.toggle("folded", !isOpen);
      row.style.height = `${height}px`;
      const pen = blank(canvas, scale.width, height);
      drawGrid(pen, frame, height);
      picture.copyTo(pen, frame, height, (pen, frame) => {
        if (!plot) drawStrips(pen, frame, chart.strips, height / chart.strips.length);
        else if (isOpen) drawLines(pen, frame, plot, height);
      });
    });
  }

  /** @param {EventTarget | null} target @param {number} time @param {number} y @returns {Words[]} */
  describe(target, time, y) {
    const { plots, strips, calendar, horizon } = this.board.chart;
    const place = this.parts.findIndex(({ canvas }) => canvas === target);
    const period = Math.floor(time);
    if (place < 0 || period < 1 || period > horizon) return [];
    const under = this.isOpen(STRIPS) ? strips.slice(y / STRIP_HEIGHT).slice(0, 1) : strips;
    const lines =
      place < plots.length
        ? readings(plots[place], period, horizon)
        : under
            .flatMap(({ marks }) => marks.filter(({ first, end }) => first <= time && time < end))
            .map(({ text }) => text);
    return [when(calendar, period), ...lines].map((text) => ({ text }));
  }
}

/** @param {Plot} plot @param {number} period @param {number} horizon */
function readings(plot, period, horizon) {
  return plot.lines.map((line) => {
    const value = numberText(valuesOf(plot, line, horizon)[period - 1]);
    return `${line.label}: ${value} ${plot.unit}`;
  });
}

/** @param {CanvasRenderingContext2D} pen @param {Frame} frame @param {Strip[]} strips @param {number} height */
function drawStrips(pen, { scale }, strips, height) {
  strips.forEach(({ marks }, row) => {
    for (const { first, end, colour, isMoment } of marks) {
      const width = Math.max(isMoment ? 5 : 1, (end - first) * scale.perPeriod);
      fill(pen, colour, 1, scale.x(first), (row + 0.15) * height, width, 0.7 * height);
    }
  });
}

/** A plot's drawing, kept with a margin on both sides, so that panning only has to copy it. */
class Picture {
  constructor() {
    this.canvas = element("canvas");
    /** @type {unknown[]} */
    this.content = [];
    this.zero = this.margin = 0;
  }

  /**
   * @param {CanvasRenderingContext2D} pen @param {Frame} frame @param {number} height
   * @param {(pen: CanvasRenderingContext2D, frame: Frame) => void} draw
   */
  copyTo(pen, frame, height, draw) {
    const { scale, board, ink } = frame;
    const zoom = scale.perPeriod.toPrecision(9);
    const content = [board.chart, zoom, scale.width, height, ink, window.devicePixelRatio];
    const isSame = content.every((value, place) => value === this.content[place]);
    if (!isSame || Math.abs(scale.zero - this.zero) > this.margin) {
      // A margin would only slow a zoom, so there is none until the first pan.
      [this.content, this.zero, this.margin] = [content, scale.zero, isSame ? scale.width : 0];
      const wide = new Scale(board.view, scale.width, this.margin);
      draw(blank(this.canvas, wide.width, height), { ...frame, scale: wide });
    }
    const left = Math.round(scale.zero - this.zero) - this.margin;
    pen.drawImage(this.canvas, left, 0, scale.width + 2 * this.margin, height);
  }
}
