/** The board's line to Python: edits go one at a time, and offers are asked for as they are needed. */
/** @import { Edit, Offers } from "./types" */

const PATIENCE = 60_000; // ms; an edit with no answer by then was lost with the connection

export class Server {
  /** @param {() => void} onLost */
  constructor(onLost) {
    this.onLost = onLost;
    /** @type {{ id: string, edit: Edit, preview: () => void }[]} */
    this.waiting = [];
    /** @type {Map<string, Offers>} */
    this.offers = new Map();
    this.version = this.asked = "";
    this.timer = 0;
    /** @type {(edit: Edit & { id: string }) => void} */
    this.send = () => {};
    /** @type {((question: { version: string, jobs: string[] }) => void) | null} */
    this.ask = null;
  }

  /**
   * A second edit would interrupt the saving of the first, so it waits its turn.
   * @param {Edit} edit @param {() => void} preview shows the edit until it is saved
   */
  submit(edit, preview) {
    this.waiting.push({ id: `${Date.now()} ${Math.random()}`, edit, preview });
    preview();
    if (this.waiting.length === 1) this.sendNext();
  }

  /** @param {string} version of the chart that has come @param {string | null} done an edit's id */
  heard(version, done) {
    if (version !== this.version) this.offers.clear();
    this.version = version;
    if (this.waiting[0]?.id === done) {
      this.waiting.shift();
      this.sendNext();
    }
    for (const { preview } of this.waiting) preview();
  }

  sendNext() {
    clearTimeout(this.timer);
    if (!this.waiting.length) return;
    const { id, edit } = this.waiting[0];
    this.send({ ...edit, id });
    this.timer = setTimeout(() => {
      this.waiting = [];
      this.onLost();
    }, PATIENCE);
  }

  /** @param {Offers} offers */
  keep(offers) {
    if (offers.version === this.version) this.offers.set(JSON.stringify(offers.jobs), offers);
  }

  /** Null until the answer has come, and while an unsaved edit makes it stale. @param {string[]} jobs */
  offersFor(jobs) {
    if (this.waiting.length || !jobs.length) return null;
    const key = JSON.stringify(jobs);
    const known = this.offers.get(key);
    if (!known && this.ask && this.asked !== this.version + key) {
      this.asked = this.version + key;
      this.ask({ version: this.version, jobs });
    }
    return known ?? null;
  }
}
