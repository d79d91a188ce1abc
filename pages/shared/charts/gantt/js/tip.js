/** The note that follows the pointer, or stands by the bar that the keys are moving. */
/** @import { Words } from "./words.js" */
import { clamp, element, refiller } from "./dom.js";

const GAP = 14;

export class Tip {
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
