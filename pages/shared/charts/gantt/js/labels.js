/** The names at the left: the stages, which fold, and the rows in view. */
/** @import { Board } from "./board.js" */
/** @import { Frame } from "./surface.js" */
import { button, count, element, refiller, setAttribute } from "./dom.js";

export class Labels {
  /** @param {Board} board */
  constructor(board) {
    this.board = board;
    const [stages, names] = [element("div"), element("div")];
    this.element = element("div", { class: "labels" }, stages, names);
    this.refillStages = refiller(stages);
    this.refillNames = refiller(names);
    /** @type {Map<string, HTMLElement>} */
    this.blocks = new Map();
  }

  /** @param {Frame} frame */
  draw({ board, rows, lane, lead }) {
    const stages = board.chart.look === "board" ? board.layout.stages : [];
    const names = stages.map(({ name }) => name);
    this.refillStages(names, () => {
      this.blocks = new Map(names.map((name) => [name, this.makeStage(name)]));
      return [...this.blocks.values()];
    });
    const box = (/** @type {{ top: number, lanes: number }} */ { top, lanes }) =>
      `top:${top * lane}px;height:${lanes * lane}px`;
    for (const stage of stages) {
      const block = this.blocks.get(stage.name);
      if (!block?.firstElementChild) continue;
      setAttribute(block, "style", box(stage));
      setAttribute(block.firstElementChild, "aria-expanded", `${!stage.isFolded}`);
    }
    const lines = rows.map((row) => ({
      class: `name${row.folded.length ? " quiet" : ""}${row === lead?.row ? " chosen" : ""}`,
      style: box(row),
      title: row.label || count(row.folded.length, "outage"),
    }));
    this.refillNames(lines, () => lines.map((line) => element("div", line, line.title)));
  }

  /** @param {string} name */
  makeStage(name) {
    const { board } = this;
    const fold = button(name, `Fold or unfold ${name}`, () => {
      if (!board.folded.delete(name)) board.folded.add(name);
      board.arrange();
    });
    fold.className = "fold";
    return element("div", { class: "stage" }, fold);
  }
}
