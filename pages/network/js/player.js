import { button, element } from "./dom.js";
import { totals, when } from "./words.js";

const FRAME_MS = 50;

/** The clock and its controls. It plays in the browser, and tells Python only where it stops. */
export class Player {
  /**
   * @param {() => void} onMove
   * @param {() => void} onRest
   */
  constructor(onMove, onRest) {
    this.onMove = onMove;
    this.onRest = onRest;
    this.period = 1;
    this.asked = 1; // another scenario's period may come before its film
    /** @type {Chain.Film | undefined} */
    this.film = undefined;
    /** @type {number | undefined} */
    this.timer = undefined;
    this.play = button("Play", () => (this.timer ? this.restAt(this.period) : this.start()));
    this.play.className = "play";
    this.speed = element("select", "");
    this.speed.ariaLabel = "Speed";
    this.time = element("strong", "time");
    this.figures = element("span", "figures");
    this.key = element("div", "key");
    this.strip = element("canvas", "");
    this.slider = element("input", "");
    Object.assign(this.slider, { type: "range", min: "1", ariaLabel: "Time" });
    this.slider.title = "What reaches the ships through time. Drag, or step with the arrow keys.";
    this.slider.addEventListener("input", () => {
      this.stop();
      this.moveTo(this.slider.valueAsNumber);
    });
    this.slider.addEventListener("change", onRest);
    const step = (/** @type {number} */ way) => () =>
      this.restAt(this.period + way * (this.film?.clock.step ?? 1));
    const earlier = () => this.restAt(this.film?.stops.findLast((stop) => stop < this.period));
    const later = () => this.restAt(this.film?.stops.find((stop) => stop > this.period));
    this.element = element(
      "div",
      "player",
      element(
        "div",
        "row",
        this.play,
        button("«", earlier, "Back to when an outage begins or ends"),
        button("‹", step(-1), "Step back"),
        button("›", step(1), "Step forward"),
        button("»", later, "On to when an outage begins or ends"),
        button("Lowest flow", () => this.restAt(this.film?.lowest)),
        this.speed,
        this.time,
      ),
      element("div", "row", this.key, element("div", "strip", this.strip, this.slider)),
    );
  }

  /** @param {Chain.Film} film */
  load(film) {
    const [speeds, chosen] = [Object.keys(film.clock.speeds), this.speed.value];
    this.film = film;
    this.speed.replaceChildren(...speeds.map((speed) => new Option(speed)));
    this.speed.value = speeds.includes(chosen) ? chosen : speeds[film.clock.horizon > 100 ? 1 : 0];
    this.slider.max = String(film.clock.horizon);
    this.slider.step = String(film.clock.step);
    this.moveTo(this.asked);
  }

  /** @param {number} period */
  moveTo(period) {
    this.period = this.asked = period;
    if (!this.film) return;
    const { horizon, step } = this.film.clock;
    const within = Math.min(Math.max(period, 1), horizon);
    this.period = within - ((within - 1) % step);
    this.slider.valueAsNumber = this.period;
    this.slider.ariaValueText = this.time.textContent = when(this.film.clock, this.period);
    this.figures.replaceChildren(
      ...totals(this.film, this.period).map(([label, figure]) =>
        element("span", "", `${label} `, element("strong", "", figure)),
      ),
    );
    this.onMove();
  }

  /** @param {number | undefined} period */
  restAt(period) {
    this.stop();
    this.moveTo(period ?? this.period);
    this.onRest();
  }

  start() {
    if (!this.film) return;
    const { horizon, step } = this.film.clock;
    let [exact, then] = [this.period + step > horizon ? 1 : this.period, performance.now()];
    this.play.textContent = "Pause";
    this.timer = setInterval(() => {
      const [clock, now] = [/** @type {Chain.Film} */ (this.film).clock, performance.now()];
      exact += (clock.speeds[this.speed.value] * Math.min(now - then, 500)) / 1000;
      then = now;
      if (exact >= clock.horizon) this.restAt(clock.horizon);
      else if (Math.floor(exact) !== this.period) this.moveTo(Math.floor(exact));
    }, FRAME_MS);
  }

  stop() {
    clearInterval(this.timer);
    this.timer = undefined;
    this.play.textContent = "Play";
  }
}
