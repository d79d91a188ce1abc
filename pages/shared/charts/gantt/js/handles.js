/** What the one chosen bar offers: its window's ends, and a pin. */
/** @import { Board } from "./board.js" */
/** @import { Frame } from "./surface.js" */
import { NARROWEST_BAR } from "./bars.js";
import { button, element, setAttribute } from "./dom.js";
import { laneOf } from "./rows.js";
import { describeWindowEnd } from "./words.js";

/** @type {("first" | "last")[]} */
const SIDES = ["first", "last"];

/** @param {EventTarget | null} target */
export function sideAt(target) {
  return SIDES.find((side) => target instanceof Element && target.matches(`.handle.${side}`));
}

export class Handles {
  /** @param {Board} board */
  constructor(board) {
    this.ends = ["Earliest start", "Latest finish"].map((label, place) =>
      element("div", {
        class: `handle ${SIDES[place]}`,
        role: "slider",
        tabindex: "0",
        "aria-label": label,
      }),
    );
    this.pin = button("", "Pin or unpin (P)", () => board.togglePins());
    this.pin.className = "pin";
    this.element = element("div", {}, ...this.ends, this.pin);
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { board, lead, scale, lane } = frame;
    const isOffered = board.can("window") && board.selected.size === 1;
    this.element.hidden = !lead || !isOffered || lead.outage.lock === "frozen";
    if (!lead || this.element.hidden) return;
    const { outage } = lead;
    const top = laneOf(lead) * lane;
    const [first, end] = frame.windowOf(outage);
    this.ends.forEach((handle, place) => {
      const start = place ? end - outage.length : first;
      const x = place ? Math.max(scale.x(end), scale.x(start) + NARROWEST_BAR) : scale.x(first);
      handle.style.cssText = `left:${x}px;top:${top}px`;
      setAttribute(handle, "aria-valuenow", `${start}`);
      setAttribute(handle, "aria-valuetext", describeWindowEnd(board, SIDES[place], start));
    });
    const middle = scale.x(outage.start + outage.length / 2);
    const isAtTop = top - lane < frame.scrolled;
    this.pin.hidden = Boolean(board.move ?? board.stretch);
    this.pin.style.cssText = `left:${middle}px;top:${top + (isAtTop ? lane : -lane)}px`;
    setAttribute(this.pin, "aria-label", outage.lock ? "Unpin this bar" : "Pin this bar");
    this.pin.classList.toggle("on", Boolean(outage.lock));
  }
}
