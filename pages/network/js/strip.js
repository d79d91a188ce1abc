import { freshContext } from "./dom.js";
import { valueAt } from "./tracks.js";

/**
 * Paints behind the slider what reaches the ships, and the outages of what is picked.
 * @param {HTMLCanvasElement} canvas
 * @param {Chain.Film} film
 * @param {string | null} picked
 * @param {Chain.Theme} theme
 */
export function paintStrip(canvas, film, picked, theme) {
  const context = freshContext(canvas);
  const { clientWidth: width, clientHeight: height } = canvas;
  const { horizon, step } = film.clock;
  const most = film.delivered[1].reduce((a, b) => Math.max(a, b), 0) || 1;
  context.fillStyle = theme.flow;
  context.globalAlpha = 0.45;
  context.fillRect(0, height - 5, width, 1);
  for (let x = 0; x < width; x++) {
    // The lowest flow under each pixel, or a short stoppage would not show.
    let [period, lowest] = [Math.floor((x / width) * horizon) + 1, most];
    do lowest = Math.min(lowest, valueAt(film.delivered, period));
    while ((period += step) <= ((x + 1) / width) * horizon);
    context.fillRect(x, height - 5, 1, (-(height - 6) * lowest) / most);
  }
  context.fillStyle = theme.closed;
  context.globalAlpha = 1;
  for (const [id, { ends, outages }] of Object.entries(film.machines)) {
    if (picked === null || (id !== picked && !ends.includes(picked))) continue;
    for (const [start, end] of outages) {
      const length = Math.max(2, ((end - start) / horizon) * width);
      context.fillRect(((start - 1) / horizon) * width, height - 5, length, 5);
    }
  }
}
