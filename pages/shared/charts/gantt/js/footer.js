/** Below the plots: what is selected and what can be done with it, or else the key to the colours. */
/** @import { Board } from "./board.js" */
/** @import { Frame } from "./surface.js" */
import { isoMinute, periodOf, readIso, timeOf } from "../../../widgets/js/clock.js";
import {
  button,
  count,
  element,
  refiller,
  setAttribute,
  setText,
} from "../../../widgets/js/dom.js";
import { describeBest, describeOutage, describePin, describeSpan } from "./words.js";

const MOST_LINKS = 4;

export class Footer {
  /** @param {Board} board @param {() => void} focusBar */
  constructor(board, focusBar) {
    this.board = board;
    this.focusBar = focusBar;
    const words = element("div", { class: "words" });
    this.refill = refiller(words);
    this.start = element("input", {
      title: "Type a start, or step with ↑ and ↓. Then press Enter",
    });
    this.isTyping = false; // so that a half-typed start is not written over
    this.start.addEventListener("input", () => this.aimAtTyped());
    this.start.addEventListener("keydown", (event) => this.pressInStart(event));
    // As in a spreadsheet, leaving the field enters it: before a click elsewhere does anything else.
    const leave = (/** @type {Event} */ event) => {
      const isInside = event.type === "pointerdown" && event.composedPath().includes(this.start);
      if (this.isTyping && !isInside && document.hasFocus()) this.enter(false);
    };
    this.start.addEventListener("focus", () => window.addEventListener("pointerdown", leave, true));
    this.start.addEventListener("blur", (event) => {
      leave(event);
      window.removeEventListener("pointerdown", leave, true);
      this.isTyping = false;
      board.changed();
    });
    /** @param {string} label @param {string} title @param {() => void} act */
    const action = (label, title, act) =>
      button(label, title, (event) => {
        // By the second click of a double click, another button may have taken this one's place.
        if (event.detail < 2) act();
        focusBar();
      });
    this.save = action("Save move", "Save the move (Enter)", () => board.drop());
    this.best = action("", "Move to the best allowed start, if that gains enough (B)", () =>
      board.moveToBest(),
    );
    this.back = action("", "Back to its start in the current plan (U)", () => board.putBack());
    this.pin = action(
      "",
      "Makes this its date in the current plan, and holds it there when you optimise (P)",
      () => board.togglePins(),
    );
    this.done = action(
      "",
      "A done occurrence keeps this date, and the rest are spaced from it (D)",
      () => board.toggleDone(),
    );
    this.series = action("Series", "Select the whole series (S)", () => board.selectSeries());
    this.zoom = action("Zoom", "Fill the view with it (Z)", () => board.zoomToChosen());
    this.optimise = action("", "Everything else stays where it is (O)", () => board.optimise());
    this.startLabel = element("label", {}, "Start ", this.start);
    const { save, best, back, pin, done, series, zoom, optimise } = this;
    const actions = [save, best, back, pin, done, series, zoom, optimise];
    this.element = element("div", { class: "footer" }, words);
    if (board.chart.look === "board") this.element.append(this.startLabel, ...actions);
  }

  aimAtTyped() {
    const { board, start } = this;
    const [{ lead }, { calendar }] = [board, board.chart];
    this.isTyping = true;
    if (!lead) return;
    const period = calendar
      ? periodOf(calendar, readIso(start.value, timeOf(calendar, lead.start)))
      : start.valueAsNumber;
    if (Number.isNaN(period)) board.cancel();
    else board.aim(Math.floor(period) - lead.start, false);
  }

  /** @param {KeyboardEvent} event */
  pressInStart(event) {
    const { board } = this;
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (step) {
      event.preventDefault();
      board.step(step, event.altKey);
    } else if (event.key === "Escape") board.cancel();
    else {
      if (event.key === "Enter" && (board.move || this.isTyping)) this.enter(event.altKey);
      return;
    }
    this.isTyping = false;
  }

  /** @param {boolean} anyway whether it may break a rule */
  enter(anyway) {
    const { board } = this;
    if (!board.move) {
      const wanted = board.chart.calendar
        ? "a real date, as YYYY-MM-DD HH:MM"
        : "a period's number";
      return board.say(`Not moved: the start must be ${wanted}.`);
    }
    if (anyway) board.aim(board.move.wanted, true);
    // A typed start is never swapped for another in silence: the tip says why it is not allowed.
    if (board.shift !== board.move.wanted) return;
    board.say("");
    board.drop();
    this.isTyping = false;
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { board } = this;
    const { span, selected, chart } = board;
    this.drawActions(frame);
    if (chart.look !== "board" || !(span || selected.size)) this.drawLegend();
    else if (span) this.drawSpan(span);
    else this.drawChosen(frame);
  }

  /** @param {Frame} frame */
  drawActions({ offers, shift }) {
    const { board, start } = this;
    const { chart, lead, selected, span, movable, view } = board;
    this.startLabel.hidden = selected.size !== 1 || !movable.length;
    setAttribute(start, "type", chart.calendar ? "text" : "number");
    start.ariaInvalid = `${this.isTyping && !board.move}`;
    if (lead && !this.isTyping) {
      const period = lead.start + shift;
      const value = chart.calendar ? isoMinute(timeOf(chart.calendar, period)) : `${period}`;
      if (start.value !== value) start.value = value;
    }
    this.save.hidden = !shift;
    this.best.hidden = !movable.length || !this.save.hidden;
    this.best.disabled = !offers?.best;
    setText(this.best, describeBest(offers));
    this.back.hidden = !board.can("back") || !board.moved.length;
    setText(this.back, selected.size > 1 ? `Put back ${board.moved.length}` : "Put back");
    this.pin.hidden = !board.can("pin") || !board.pinnable.length;
    setText(this.pin, describePin(board));
    this.done.hidden = !board.can("done") || !board.markable;
    setText(this.done, board.markable?.lock === "done" ? "Not done" : "Mark done");
    this.series.hidden = board.chosenSeries.every(({ name }) => selected.has(name));
    this.zoom.hidden = !span && !selected.size;
    const areSeveral = selected.size > 1 && movable.length > 1;
    const isWanted = selected.size ? areSeveral : span || !view.isWhole;
    this.optimise.hidden = !board.can("optimise") || !isWanted;
    const what = selected.size ? `these ${movable.length}` : span ? "this time" : "the time shown";
    setText(this.optimise, `Optimise ${what}`);
  }

  drawLegend() {
    const { legend } = this.board.chart;
    this.refill(legend, () => {
      const keys = legend.map(({ label, colour, shape }) =>
        element("span", {}, element("i", { class: shape, style: `color:${colour}` }), label),
      );
      return [element("div", { class: "legend" }, ...keys)];
    });
  }

  /** @param {[number, number]} span */
  drawSpan(span) {
    const { chart } = this.board;
    const inside = chart.outages.filter(({ start }) => span[0] <= start && start <= span[1]);
    const lines = [
      describeSpan(chart, span),
      `It has the start of ${count(inside.length, "outage")}`,
    ];
    this.refill(lines, () => [element("b", {}, lines[0]), element("div", {}, lines[1])]);
  }

  /** @param {Frame} frame */
  drawChosen({ linked }) {
    const { chart, chosen } = this.board;
    const held = chosen.filter(({ lock }) => lock).length;
    const [heading, ...facts] =
      chosen.length === 1
        ? describeOutage(chart, chosen[0]).map(({ text }) => text)
        : [
            `${count(chosen.length, "outage")} selected`,
            "Drag one to shift them together",
            ...(held ? [`The ${held} pinned, frozen, done or answered will stay`] : []),
          ];
    const links = chosen.length === 1 ? linked.slice(0, MOST_LINKS) : [];
    this.refill([heading, facts, links], () => {
      const jumps = links.map((name) =>
        button(name, `Go to ${name}, which is linked to it`, () => {
          const outage = this.board.byName.get(name);
          if (outage) this.board.goTo(outage);
          this.focusBar();
        }),
      );
      const text = facts.join(". ");
      const top = element("div", {}, element("b", {}, heading));
      if (jumps.length) top.append(" · linked to ", ...jumps);
      return [top, element("div", { title: text }, text)];
    });
  }
}
