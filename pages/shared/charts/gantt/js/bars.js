/** The bars in view, as elements that a pointer, the keys and a screen reader can reach. */
/** @import { Board } from "./board.js" */
/** @import { Place } from "./rows.js" */
/** @import { Frame } from "./surface.js" */
import { button, element, setAttribute, setText } from "../../../widgets/js/dom.js";
import { laneOf } from "./rows.js";
import { describeOutage, describePin, describeWindowEnd } from "./words.js";

const NARROWEST_BAR = 4;
/** @type {("first" | "last")[]} */
const SIDES = ["first", "last"];
const FURTHEST_BASE = 10_000; // pixels

export class Bars {
  /** @param {HTMLElement} track */
  constructor(track) {
    this.track = track;
    track.style.willChange = "transform";
    /** @type {Map<string, { bar: HTMLElement, place: Place | null }>} */
    this.drawn = new Map();
    this.ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
    /** @type {Map<string, number>} */
    this.widths = new Map();
    /** @type {HTMLElement | null} the one bar that Tab stops at */
    this.stop = null;
    /** The time from which bars are placed. Panning moves them all as one, with no new layout. */
    this.base = 1;
  }

  /** @param {EventTarget | null} target */
  placeAt(target) {
    const bar = target instanceof Element ? target.closest(".bar") : null;
    return this.drawn.get(bar?.getAttribute("data-key") ?? "")?.place ?? null;
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { board, scale } = frame;
    if (Math.abs(scale.x(this.base)) > FURTHEST_BASE) this.base = scale.first;
    this.track.style.transform = `translateX(${Math.round(scale.x(this.base))}px)`;
    const inView = frame.rows
      .flatMap((row) => row.places)
      .filter(({ outage }) => {
        const start = frame.startOf(outage);
        return start < scale.end && start + outage.length > scale.first;
      });
    // The active bar stays when it is out of view, or it would lose the focus.
    const stop = board.placeOf(board.active.name) ?? inView[0] ?? board.layout.rows[0]?.places[0];
    const places = new Map([...inView, ...(stop ? [stop] : [])].map((place) => [place.key, place]));
    for (const [key, { bar }] of this.drawn) {
      if (places.has(key)) continue;
      bar.remove();
      this.drawn.delete(key);
    }
    const linked = new Set(frame.linked);
    for (const place of places.values()) this.drawBar(frame, place, linked, place === stop);
    this.stop = (stop && this.drawn.get(stop.key)?.bar) ?? null;
  }

  /** @param {Frame} frame @param {Place} place @param {Set<string>} linked @param {boolean} isStop */
  drawBar(frame, place, linked, isStop) {
    const { board, scale, lane } = frame;
    const { outage, clearUntil } = place;
    const drawn = this.drawn.get(place.key) ?? this.add(place.key);
    const { bar } = drawn;
    if (drawn.place !== place) {
      drawn.place = place;
      const label = describeOutage(board.chart, outage).map(({ text }) => text);
      setAttribute(bar, "aria-label", label.join(". "));
    }
    const start = frame.startOf(outage);
    // Cut off just outside the view, so that a long bar's name stays in sight.
    const left = Math.max(-2, scale.x(start));
    const right = Math.min(scale.width + 2, scale.x(start + outage.length));
    const width = Math.max(NARROWEST_BAR, right - left);
    const beside = Math.min(scale.width, scale.x(clearUntil)) - left - width;
    const margin = 8 + (outage.lock ? lane / 2 : 0);
    const full = outage.duty ? `${outage.name} · ${outage.duty} only` : outage.name;
    const hasRoom = this.widthOf(full, frame.font) + margin <= Math.max(width, beside - 4);
    const title = hasRoom ? full : outage.name;
    const needed = this.widthOf(title, frame.font) + margin;
    const isInside = width >= needed;
    // A job's own row names it, and the lead's name would lie over its shading.
    const isNamed = board.rowsBy === "job" || place === frame.lead;
    const isBeside = !isInside && !isNamed && beside >= needed + 4 && right > 0;
    setText(bar.children[0], isInside || isBeside ? title : "");
    const kinds = {
      beside: isBeside,
      faint: outage.faint,
      duty: outage.duty,
      unsaved: outage.isUnsaved,
      broken: outage.breaks,
      linked: linked.has(outage.name),
      movable: !outage.lock && board.can("move"),
    };
    const names = Object.entries(kinds).flatMap(([name, holds]) => (holds ? [name] : []));
    setAttribute(bar, "class", ["bar", outage.lock ?? "", ...names].join(" "));
    setAttribute(bar, "aria-pressed", `${board.selected.has(outage.name)}`);
    setAttribute(bar, "tabindex", isStop ? "0" : "-1");
    const x = (right < 0 ? -10 * NARROWEST_BAR : left) - scale.x(this.base);
    const box = `left:${x.toFixed(1)}px;top:${laneOf(place) * lane}px;width:${width.toFixed(1)}px`;
    setAttribute(bar, "style", box);
  }

  /** @param {string} key */
  add(key) {
    const bar = element("div", { role: "button", "data-key": key }, element("span"));
    const drawn = { bar, place: /** @type {Place | null} */ (null) };
    this.track.append(bar);
    this.drawn.set(key, drawn);
    return drawn;
  }

  /** @param {string} name @param {string} font */
  widthOf(name, font) {
    let width = this.widths.get(name);
    if (width === undefined) {
      this.ruler.font = font;
      this.widths.set(name, (width = this.ruler.measureText(name).width));
    }
    return width;
  }
}

/** @param {EventTarget | null} target */
export function sideAt(target) {
  return SIDES.find((side) => target instanceof Element && target.matches(`.handle.${side}`));
}

/** What the one chosen bar offers: its window's ends, and a pin. */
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
    this.pin = button("", "", () => board.togglePins());
    this.pin.className = "pin";
    this.element = element("div", {}, ...this.ends, this.pin);
  }

  /** @param {Frame} frame */
  draw(frame) {
    const { board, lead, scale, lane } = frame;
    const isOffered = board.can("window") && board.selected.size === 1;
    const isHistory = lead?.outage.lock === "frozen" || lead?.outage.lock === "done";
    this.element.hidden = !lead || !isOffered || isHistory;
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
    this.pin.hidden = Boolean(board.move ?? board.stretch) || !board.pinnable.length;
    this.pin.style.cssText = `left:${middle}px;top:${top + (isAtTop ? lane : -lane)}px`;
    setAttribute(this.pin, "aria-label", outage.lock ? "Unpin this bar" : "Pin this bar");
    setAttribute(this.pin, "title", `${describePin(board)}, or press P`);
    this.pin.classList.toggle("on", Boolean(outage.lock));
  }
}
