import { element } from "./dom.js";

/**
 * @param {Chain.Film} film
 * @param {Chain.Theme} theme
 */
export function legendItems(film, theme) {
  const items = [
    ["↓", theme.flow, `flow ${film.rateUnit.replace(/^(?!per)/, "in ")}, shaded by load`],
    ["↓", theme.idle, "idle"],
    ["■", theme.bottleneck, "bottleneck"],
    ["✕", theme.closed, "closed"],
    ["◐", theme.flow, "reduced"],
  ];
  if (film.stock) items.push(["▲", theme.flow, "stockpile, shaded from minimum to full"]);
  return items.map(([symbol, colour, meaning]) => {
    const sign = element("strong", "", symbol);
    sign.style.color = colour;
    return element("span", "", sign, ` ${meaning}`);
  });
}

/**
 * Names what is painted behind the slider.
 * @param {Chain.Film} film
 * @param {string | null} picked
 * @param {Chain.Theme} theme
 */
export function stripKey(film, picked, theme) {
  const outages = element("div", "", picked ? "Its outages" : "");
  outages.style.color = theme.closed;
  return [element("div", "", film.stock ? "Coal out" : "Flow"), outages];
}
