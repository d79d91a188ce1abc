/** Network's drawing. It is mounted three times: for the library, the scene, and the view itself. */
import { button, element, signButton } from "../../shared/widgets/js/dom.js";
import { describe } from "./film.js";
import { legendItems } from "./looks.js";
import { DELIVERY, Reporter, deliver, deliveredScene } from "./messages.js";
import { Picture } from "./picture.js";
import { Player } from "./player.js";
import { timeBars, timeInWords } from "./sharing.js";

/**
 * @param {Mounting<Chain.Parcel | Chain.Cue>} mounting
 * @returns {(() => void) | void} What to do when the user leaves the page.
 */
export function mount({ data, parentElement, setStateValue }) {
  if ("parcel" in data) return deliver(data);
  const root = /** @type {ShadowRoot & {view?: View}} */ (parentElement);
  const view = (root.view ??= new View(root));
  view.take(data, (report) => setStateValue("report", report));
  return () => {
    view.close();
    delete root.view;
  };
}

/** Joins the player to the picture, and both to Python. It outlives Streamlit's reruns. */
class View {
  /** @param {ShadowRoot} root */
  constructor(root) {
    /** @type {Chain.Cue | undefined} */
    this.cue = undefined;
    this.reporter = new Reporter();
    /** @type {Picture | undefined} */
    this.picture = undefined;
    this.sceneText = "";
    this.player = new Player(
      () => this.showPeriod(),
      () => this.reporter.report(this.player.period),
    );
    this.frame = element("div", { class: "frame", role: "img" });
    this.frame.ariaLabel = "The chain, from mines at the top to ships at the bottom";
    this.frame.addEventListener("pointermove", (event) => this.point(event));
    this.frame.addEventListener("pointerleave", () => (this.tip.hidden = true));
    this.tip = element("div", { class: "tip", hidden: "" });
    this.trying = element("span", { class: "trying" });
    this.sharing = element("div", { class: "sharing" });
    this.legend = element("div", { class: "legend" });
    this.stage = element("div", { class: "stage" }, this.frame, this.tip);
    const status = element("div", { class: "row status" }, this.player.figures, this.trying);
    status.append(...this.zoomButtons());
    this.element = element(
      "div",
      { class: "chain" },
      this.player.element,
      status,
      this.stage,
      this.sharing,
      this.legend,
    );
    root.append(this.element);
    this.refresh = this.refresh.bind(this);
    window.addEventListener(DELIVERY, this.refresh);
    document.fonts.addEventListener("loadingdone", this.refresh);
    this.resizing = new ResizeObserver(() => {
      this.picture?.camera.resize();
      this.refresh();
    });
    this.resizing.observe(this.stage);
  }

  /**
   * @param {Chain.Cue} cue
   * @param {Reporter["send"]} send
   */
  take(cue, send) {
    const before = this.cue;
    const isNew = cue.scenario !== before?.scenario;
    [this.cue, this.reporter.send] = [cue, send];
    this.reporter.answered(cue.heard, isNew);
    if (isNew) this.picture?.camera.start();
    this.trying.textContent = cue.trying ? "Not saved" : "";
    this.trying.title = cue.trying;
    this.refresh();
    if (isNew || cue.jumps !== before.jumps) {
      this.player.stop();
      this.player.moveTo(cue.period);
    }
  }

  refresh() {
    const text = deliveredScene();
    if (!text || !this.cue) return;
    const theme = this.theme(this.cue);
    const picture = (this.picture ??= this.newPicture(theme));
    picture.theme = theme;
    if (text !== this.sceneText) {
      const scene = /** @type {Chain.Scene} */ (JSON.parse((this.sceneText = text)));
      picture.load(scene.graph);
      this.player.load(scene.film);
    }
    const picked = this.reporter.clicks.at(-1)?.picked ?? this.cue.picked;
    const box = picture.boxes.get(picked ?? "");
    if (box && picked !== picture.picked) picture.camera.reveal(box);
    picture.picked = box ? picked : null;
    const film = /** @type {Chain.Film} */ (this.player.film);
    this.showPeriod();
    this.player.paintStrip(film, picked, theme);
    this.legend.replaceChildren(...legendItems(film, theme));
  }

  showPeriod() {
    const { film, period } = this.player;
    if (!film || !this.picture) return;
    this.picture.show(film, period);
    this.sharing.replaceChildren(...timeBars(film, period, this.picture.theme));
  }

  close() {
    this.player.stop();
    this.resizing.disconnect();
    window.removeEventListener(DELIVERY, this.refresh);
    document.fonts.removeEventListener("loadingdone", this.refresh);
    this.picture?.network.destroy();
    this.element.remove();
  }

  /** @param {Chain.Theme} theme */
  newPicture(theme) {
    const picture = new Picture(this.frame, theme, (picked) => {
      this.tip.hidden = true;
      picture.picked = picked;
      picture.network.redraw();
      this.reporter.report(this.player.period, picked);
    });
    this.stage.append(picture.overview.canvas);
    return picture;
  }

  zoomButtons() {
    const toggleFullScreen = () =>
      document.fullscreenElement ? document.exitFullscreen() : this.element.requestFullscreen();
    return [
      signButton("−", "Zoom out", () => this.picture?.camera.zoom(0.8)),
      signButton("+", "Zoom in", () => this.picture?.camera.zoom(1.25)),
      button("Fit", "", () => this.picture?.camera.showWhole()),
      button("Full screen", "", toggleFullScreen),
    ];
  }

  /** @param {PointerEvent} event */
  point({ offsetX: x, offsetY: y, buttons }) {
    const id = buttons ? undefined : this.picture?.boxAt({ x, y });
    const [box, { film, period }] = [this.picture?.boxes.get(id ?? ""), this.player];
    this.frame.style.cursor = box ? "pointer" : "";
    const lines = id && box && film ? describe(film, id, box, period) : [];
    const shared = film?.shared.find(({ duties }) => duties.includes(id ?? ""));
    this.tip.textContent = [...lines, ...(shared ? [timeInWords(shared, period)] : [])].join("\n");
    this.tip.hidden = !this.tip.textContent;
    const { clientWidth, clientHeight } = this.frame;
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    this.tip.style.left = `${Math.min(x + 12, clientWidth - width - 4)}px`;
    this.tip.style.top = `${y + height + 20 > clientHeight ? y - height - 14 : y + 18}px`;
  }

  /**
   * @param {Chain.Cue} cue
   * @returns {Chain.Theme}
   */
  theme({ colours }) {
    const style = getComputedStyle(this.element);
    const [text, page, card] = ["text", "background", "secondary-background"].map((part) =>
      style.getPropertyValue(`--st-${part}-color`),
    );
    return { ...colours, text, page, card, font: style.fontFamily };
  }
}
