/** What a chart shows and what the user is doing to it. It outlasts edits and changes of page. */
/** @import { Answers, Chart, Edit, Outage } from "./types" */
/** @import { Place } from "./rows.js" */
import { when } from "../../../widgets/js/clock.js";
import { clamp } from "../../../widgets/js/dom.js";
import { layOut } from "./rows.js";
import { Server, nearestShift, stepAlong } from "./server.js";
import { viewOf } from "./view.js";
import { RUNNING, describeUnsaved } from "./words.js";

/**
 * @typedef {{ wanted: number, anyway: boolean }} Move a shift of the chosen jobs, not yet saved
 * @typedef {{ side: "first" | "last", start: number }} Stretch likewise, of a window's end
 */

const MOST_SHADED = 12; // more jobs than these are shaded only once they are being moved
const TIME_TO_READ = 5000; // ms

/** @type {Record<string, (outage: Outage) => unknown>} */
export const FILTERS = {
  "All outages": () => true,
  "Costly outages": (outage) => !outage.faint,
  "Moved outages": (outage) => outage.start !== outage.origin,
  "Pinned outages": (outage) => outage.lock === "pinned",
  "Breaking a rule": (outage) => outage.breaks,
};

export class Board {
  /** @param {string} text a `Chart`, as JSON */
  constructor(text) {
    /** @type {Chart} */
    this.chart = JSON.parse(text);
    this.view = viewOf(this.chart);
    this.server = new Server(() => this.changed());
    /** Why the last edit did not do what was asked, and since when that has been on show. */
    this.note = { text: "", since: 0 };
    /** @type {Map<string, Outage>} */
    this.byName = new Map();
    /** @type {Outage[]} */
    this.shown = [];
    this.query = "";
    this.filter = Object.keys(FILTERS)[0];
    this.rowsBy = this.chart.rowsBy;
    /** @type {Set<string>} */
    this.folded = new Set();
    /** @type {Map<string, boolean>} */
    this.openPlots = new Map();
    this.layout = layOut(this.chart, [], this.rowsBy, this.folded);
    /** The row at the top, and how many lanes of it are scrolled away. */
    this.anchor = { row: "", lanes: 0 };
    /** @type {Set<string>} */
    this.selected = new Set();
    /** The job that the keys act on, and the row in which it was chosen. */
    this.active = { name: "", row: "" };
    /** @type {[number, number] | null} the first and last period of a marked time */
    this.span = null;
    /** @type {Move | null} */
    this.move = null;
    /** @type {Stretch | null} */
    this.stretch = null;
    this.mustReveal = false;
    this.changed = () => {};
  }

  /** @param {string} text @param {Answers} answers */
  take(text, answers) {
    this.chart = JSON.parse(text);
    this.view = viewOf(this.chart);
    this.byName = new Map(this.chart.outages.map((outage) => [outage.name, outage]));
    this.selected = new Set([...this.selected].filter((name) => this.byName.has(name)));
    if (this.chart.look !== "board") this.rowsBy = this.chart.rowsBy;
    if (this.move || this.stretch) this.refuseIfRunning();
    if (this.can("move") && this.note.text === RUNNING) this.say("");
    if (!this.can("move") || !this.lead) this.move = this.stretch = null;
    const { saved, refused, lost } = this.server.heard(this.chart.version, answers);
    if (refused.length || lost.length) this.say(describeUnsaved(refused, lost));
    else if (!this.server.waiting.length) this.checkLanding(saved.at(-1));
    this.arrange();
  }

  /** A move made before its offers came may have been aimed at a start that a rule bars. @param {Edit} [edit] */
  checkLanding(edit) {
    if (edit?.action !== "move") return;
    const { name, start } = this.byName.get(edit.jobs[0]) ?? { name: "", start: edit.start };
    const time = when(this.chart.calendar, start);
    if (start !== edit.start) this.say(`${name} starts ${time}, the nearest that the rules allow.`);
  }

  /** @param {string} text */
  say(text) {
    this.note = { text, since: performance.now() };
    this.changed();
  }

  /** Not at once, or a quick next drag would wipe the note away unread. */
  dismissNote() {
    const { note } = this;
    const left = note.since + TIME_TO_READ - performance.now();
    if (note.text) setTimeout(() => this.note === note && this.say(""), left);
  }

  /** The planning board is read-only only during a run. */
  refuseIfRunning() {
    if (this.chart.look === "board" && !this.can("move")) this.say(RUNNING);
  }

  arrange() {
    const words = this.query.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (/** @type {Outage} */ { name, about, owner, duty, rows }) => {
      const machines = rows.flatMap((row) => Object.values(this.chart.equipment[row]));
      const text = [name, about, owner, duty, ...machines].join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    };
    this.shown = this.chart.outages.filter(
      (outage) => FILTERS[this.filter](outage) && (!words.length || matches(outage)),
    );
    this.layout = layOut(this.chart, this.shown, this.rowsBy, this.folded);
    this.changed();
  }

  /** @param {Edit["action"]} action */
  can(action) {
    return this.chart.actions.includes(action);
  }

  /** @param {Edit} edit @param {() => void} preview */
  submit(edit, preview = () => {}) {
    if (!this.can(edit.action)) return this.refuseIfRunning();
    this.dismissNote();
    this.server.submit(edit, preview);
    this.arrange();
  }

  get chosen() {
    return [...this.selected].flatMap((name) => this.byName.get(name) ?? []);
  }

  /** The chosen jobs that may move, and then the rest of any block that one of them is in. */
  get movable() {
    const own = this.can("move") ? this.chosen.filter((outage) => !outage.lock) : [];
    return [...new Set([...own, ...this.blocksOf(own)])];
  }

  /** @param {Outage[]} outages */
  blocksOf(outages) {
    const blocks = new Set(outages.flatMap(({ series, isInBlock }) => (isInBlock ? [series] : [])));
    if (!blocks.size) return [];
    return this.chart.outages.filter(
      ({ series, isInBlock, lock }) => isInBlock && !lock && blocks.has(series),
    );
  }

  /** Every occurrence of the series that the chosen jobs are in. */
  get chosenSeries() {
    const names = new Set(this.chosen.map(({ series }) => series));
    return this.chart.outages.filter(({ series }) => series && names.has(series));
  }

  selectSeries() {
    this.select([...this.selected, ...this.chosenSeries.map(({ name }) => name)]);
  }

  /** The one chosen job, if it is an occurrence that can be marked as done, or as not done. */
  get markable() {
    const [outage, other] = this.chosen;
    return !other && outage?.series && outage.lock !== "frozen" ? outage : undefined;
  }

  toggleDone() {
    const outage = this.markable;
    this.drop();
    if (outage) this.submit({ action: "done", jobs: [outage.name], done: outage.lock !== "done" });
  }

  /** The chosen job whose window is shaded. */
  get lead() {
    const jobs = this.movable.length ? this.movable : this.chosen;
    return jobs.find(({ name }) => name === this.active.name) ?? jobs.at(0);
  }

  /** The bar by which a job was chosen, or else its first. @param {string} name */
  placeOf(name) {
    const places = this.layout.places.get(name) ?? [];
    return places.find(({ row }) => row.key === this.active.row) ?? places.at(0);
  }

  /** @param {string[]} names */
  select(names) {
    this.selected = new Set(names);
    if (names.length && !this.selected.has(this.active.name)) this.active.name = names[0];
    this.span = this.move = this.stretch = null;
    this.changed();
  }

  /** @param {string} name */
  toggle(name) {
    const others = [...this.selected].filter((other) => other !== name);
    this.select(this.selected.has(name) ? others : [...others, name]);
  }

  /** @param {Place} place */
  activate({ outage, row }) {
    this.active = { name: outage.name, row: row.key };
  }

  /** Selects a job and brings it into view, wherever it is hidden. @param {Outage} outage */
  goTo(outage) {
    if (!this.shown.includes(outage)) [this.query, this.filter] = ["", Object.keys(FILTERS)[0]];
    for (const row of outage.rows) this.folded.delete(this.chart.equipment[row].stage);
    this.select([outage.name]);
    this.zoomToChosen();
    this.mustReveal = true;
    this.arrange();
  }

  zoomToChosen() {
    let [first, end] = this.span ? [this.span[0], this.span[1] + 1] : [Infinity, 0];
    for (const { start, origin, length, first: earliest, last } of this.chosen) {
      first = Math.min(first, start, origin, earliest);
      end = Math.max(end, Math.max(start, origin, last) + length);
    }
    const margin = this.span ? 0 : Math.max((end - first) / 6, 12 - (end - first) / 2);
    if (end) this.view.show(first - margin, end + margin);
  }

  /** A pinned job on its own is shaded too, to show what the pin costs. */
  get offers() {
    if (!this.can("move") || (this.selected.size > MOST_SHADED && !this.move)) return null;
    const { movable } = this;
    const jobs = this.selected.size === 1 && !movable.length ? this.chosen : movable;
    return this.server.offersFor(jobs.map(({ name }) => name).sort());
  }

  /** The shift at which the move would land now. Before the offers come, only windows are known. */
  get shift() {
    const { move, offers, movable } = this;
    if (!move) return 0;
    if (offers) return nearestShift(offers, move.wanted, move.anyway);
    const least = movable.reduce((most, job) => Math.max(most, job.first - job.start), -Infinity);
    const most = movable.reduce((least, job) => Math.min(least, job.last - job.start), Infinity);
    return clamp(move.wanted, Math.min(0, least), Math.max(0, most));
  }

  /** The shift nearest to this that leaves the lead a whole number of steps from its origin. @param {number} shift */
  onStep(shift) {
    const { moveStep } = this.chart;
    const moved = this.lead ? this.lead.start - this.lead.origin : 0;
    return Math.round((moved + shift) / moveStep) * moveStep - moved;
  }

  /** @param {number} wanted @param {boolean} anyway */
  aim(wanted, anyway) {
    this.refuseIfRunning();
    if (this.movable.length) this.move = { wanted, anyway };
    this.changed();
  }

  /** @param {number} periods @param {boolean} anyway */
  step(periods, anyway) {
    const { offers, shift, lead } = this;
    const stride = Math.sign(periods) * Math.max(Math.abs(periods), this.chart.moveStep);
    const guess = anyway ? shift + periods : this.onStep(shift + stride);
    this.aim(offers ? stepAlong(offers, shift, periods, anyway) : guess, anyway);
    if (lead) this.view.bringIn(lead.start + this.shift, lead.start + this.shift + lead.length);
  }

  /** @param {Stretch["side"]} side @param {number} start */
  aimWindow(side, start) {
    if (!this.lead) return;
    const { first, last, length } = this.lead;
    const [low, high] = side === "first" ? [1, last] : [first, this.chart.horizon + 1 - length];
    this.stretch = { side, start: clamp(start, low, high) };
    this.changed();
  }

  /** Saves the move or the stretch in hand. Python has the last word on where a move lands. */
  drop() {
    const { move, stretch, shift, movable, lead } = this;
    this.cancel();
    if (move && shift) {
      const starts = new Map(movable.map(({ name, start }) => [name, start + shift]));
      const [jobs, start] = [[...starts.keys()], movable[0].start + shift];
      this.submit({ action: "move", jobs, start, anyway: move.anyway }, () => {
        for (const [name, start] of starts) this.assume(name, { start });
      });
    } else if (stretch && lead && stretch.start !== lead[stretch.side]) {
      this.submit({ action: "window", jobs: [lead.name], ...stretch }, () =>
        this.assume(lead.name, { [stretch.side]: stretch.start }),
      );
    }
  }

  cancel() {
    this.move = this.stretch = null;
    this.changed();
  }

  moveToBest() {
    if (!this.offers) return this.refuseIfRunning();
    this.step(this.offers.best - this.shift, false);
    this.drop();
  }

  /** The chosen jobs that can go back to their starts in the current plan. */
  get moved() {
    return this.movable.filter(({ start, origin }) => start !== origin);
  }

  putBack() {
    const origins = new Map(this.moved.map(({ name, origin }) => [name, origin]));
    this.cancel();
    if (!origins.size) return this.refuseIfRunning();
    this.submit({ action: "back", jobs: [...origins.keys()] }, () => {
      for (const [name, start] of origins) this.assume(name, { start });
    });
  }

  get pinnable() {
    return this.chosen.filter(({ lock }) => !lock || lock === "pinned");
  }

  get areAllPinned() {
    return this.pinnable.every(({ lock }) => lock);
  }

  togglePins() {
    const jobs = this.pinnable.map(({ name }) => name);
    const pinned = !this.areAllPinned;
    this.drop();
    if (!jobs.length) return;
    this.submit({ action: "pin", jobs, pinned }, () => {
      for (const name of jobs) this.assume(name, { lock: pinned ? "pinned" : undefined });
    });
  }

  /** The chosen jobs, or else the marked time, or else the time on show. */
  optimise() {
    const { first, end } = this.view;
    if (this.selected.size) this.submit({ action: "optimise", jobs: [...this.selected] });
    else {
      const span = this.span ?? [Math.ceil(first), Math.floor(end) - 1];
      this.submit({ action: "optimise", span });
    }
  }

  /** @param {string} name @param {Partial<Outage>} change */
  assume(name, change) {
    Object.assign(this.byName.get(name) ?? {}, change, { isUnsaved: true });
  }
}
