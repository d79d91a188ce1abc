import { element, freshContext } from "./dom.js";

const [WIDEST, TALLEST] = [180, 110];

/** A small map of a chain that does not fit, with its outages. A click on it goes there. */
export class Overview {
  /** @param {import("./camera.js").Camera} camera */
  constructor(camera) {
    this.camera = camera;
    this.scale = 1;
    this.canvas = element("canvas", "overview");
    this.canvas.title = "The whole chain. Click to go there.";
    /** @param {PointerEvent} event */
    const go = ({ buttons, offsetX, offsetY }) => {
      if (!buttons) return;
      const { x, y, width, height } = camera.extent;
      const [left, top] = [x - width / 2, y - height / 2];
      camera.centre({ x: left + offsetX / this.scale, y: top + offsetY / this.scale });
    };
    this.canvas.addEventListener("pointerdown", go);
    this.canvas.addEventListener("pointermove", go);
  }

  /**
   * @param {Map<string, Chain.Box>} boxes
   * @param {Map<string, Chain.Look>} looks
   * @param {Chain.Theme} theme
   */
  paint(boxes, looks, theme) {
    const { extent } = this.camera;
    this.canvas.hidden = this.camera.sees(extent);
    if (this.canvas.hidden) return;
    const scale = (this.scale = Math.min(WIDEST / extent.width, TALLEST / extent.height));
    this.canvas.style.width = `${extent.width * scale}px`;
    this.canvas.style.height = `${extent.height * scale}px`;
    const context = freshContext(this.canvas);
    /** @type {(area: Chain.Area) => [number, number, number, number]} */
    const corners = ({ x, y, width, height }) => [
      (x - width / 2 - extent.x + extent.width / 2) * scale,
      (y - height / 2 - extent.y + extent.height / 2) * scale,
      width * scale,
      Math.max(2, height * scale),
    ];
    for (const [id, look] of looks) {
      context.globalAlpha = look.alert ? 1 : 0.4;
      context.fillStyle = look.colour;
      context.fillRect(...corners(/** @type {Chain.Box} */ (boxes.get(id))));
    }
    context.globalAlpha = 1;
    context.strokeStyle = theme.text;
    context.strokeRect(...corners(this.camera.view()));
  }
}
