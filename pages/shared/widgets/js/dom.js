/** Elements, canvases and numbers, for the Gantt chart and Network's drawing. */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {string} label @param {string} title @param {(event: MouseEvent) => void} act */
export function button(label, title, act) {
  const made = element("button", { type: "button", title }, label);
  made.addEventListener("click", act);
  return made;
}

/**
 * A button that shows only a sign, so a screen reader is given its title.
 * @param {string} sign @param {string} title @param {() => void} act
 */
export function signButton(sign, title, act) {
  return Object.assign(button(sign, title, act), { ariaLabel: title });
}

/** @param {Node} node @param {string} text */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @param {Element} node @param {string} name @param {string} value */
export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}

/**
 * A function that refills `parent`, but only when what it shows has changed.
 * @param {Element} parent
 */
export function refiller(parent) {
  let shown = "";
  return (/** @type {unknown} */ content, /** @type {() => (Node | string)[]} */ make) => {
    const wanted = JSON.stringify(content);
    if (wanted !== shown) parent.replaceChildren(...make());
    shown = wanted;
  };
}

/**
 * Clears a canvas for drawing in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height
 */
export function blank(canvas, width, height) {
  const ratio = window.devicePixelRatio;
  const [wide, high] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== wide || canvas.height !== high) {
    Object.assign(canvas, { width: wide, height: high });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  }
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.reset();
  pen.scale(ratio, ratio);
  return pen;
}

/**
 * @param {CanvasRenderingContext2D} pen @param {string | CanvasPattern} paint
 * @param {number} opacity @param {[number, number, number, number]} box
 */
export function fill(pen, paint, opacity, ...box) {
  pen.fillStyle = paint;
  pen.globalAlpha = opacity;
  pen.fillRect(...box);
  pen.globalAlpha = 1;
}

/** @param {CanvasRenderingContext2D} pen @param {string} colour */
export function hatching(pen, colour) {
  const tile = element("canvas", { width: "6", height: "6" });
  const own = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
  own.strokeStyle = colour;
  own.moveTo(0, 6);
  own.lineTo(6, 0);
  own.stroke();
  return pen.createPattern(tile, "repeat") ?? colour;
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

/** A large amount as a whole number, and a small one to four figures. @param {number} value */
export function numberText(value) {
  return Math.abs(value) >= 1000 ? WHOLE.format(value) : String(Number(value.toPrecision(4)));
}
