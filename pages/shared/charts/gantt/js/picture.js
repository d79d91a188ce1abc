/** A plot's drawing, kept with a margin on both sides, so that panning only has to copy it. */
/** @import { Frame } from "./surface.js" */
import { blank, element } from "./dom.js";
import { Scale } from "./view.js";

export class Picture {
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
