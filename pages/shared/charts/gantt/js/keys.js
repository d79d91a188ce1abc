/** What the keys do. The toolbar's help lists them. */
/** @import { Board } from "./board.js" */
/** @import { Place } from "./rows.js" */
/** @import { Surface } from "./surface.js" */
import { longStep } from "../../../widgets/js/clock.js";
import { sideAt } from "./bars.js";

/** @param {Surface} surface */
export function watchKeys(surface) {
  surface.root.addEventListener("keydown", (event) => {
    const { target } = event;
    // Streamlit cannot see into a component, and would take typing for its own shortcuts.
    if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) {
      event.stopPropagation();
      surface.isByKeys = true;
      return;
    }
    const act = onBar(surface, event) ?? anywhere(surface, event);
    if (!act) return;
    event.preventDefault();
    event.stopPropagation();
    surface.isByKeys = true;
    act();
    surface.board.changed();
  });
}

/** @param {Surface} surface @param {KeyboardEvent} event @returns {(() => void) | undefined} */
function onBar(surface, event) {
  const { board } = surface;
  const [place, side] = [surface.bars.placeAt(event.target), sideAt(event.target)];
  // A lesson's arrow keys turn its slides.
  if ((!place && !side) || (board.chart.look === "lecture" && !board.can("move"))) return;
  const step = event.shiftKey ? longStep(board.chart.calendar) : 1;
  /** @param {number} periods */
  const nudge = (periods) => {
    if (side)
      return board.aimWindow(side, (board.stretch?.start ?? board.lead?.[side] ?? 1) + periods);
    if (place && !board.selected.has(place.outage.name)) choose(board, place, false);
    board.step(periods, event.altKey);
  };
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => nudge(-step),
    ArrowRight: () => nudge(step),
    Enter: () => board.drop(),
  };
  if (!place) return keys[event.key];
  /** @param {() => Place | undefined} find */
  const go = (find) => () => {
    if (event.shiftKey) choose(board, place, true);
    choose(board, find() ?? place, event.shiftKey);
    surface.focusBar();
  };
  const all = () => board.layout.rows.flatMap((row) => row.places);
  return {
    ...keys,
    Enter: () => (board.move ? board.drop() : choose(board, place, false)),
    " ": () => (board.activate(place), board.toggle(place.outage.name)),
    ArrowDown: go(() => all()[all().indexOf(place) + 1]),
    ArrowUp: go(() => all()[all().indexOf(place) - 1]),
    PageDown: go(() => nearestInRow(board, place, 1)),
    PageUp: go(() => nearestInRow(board, place, -1)),
    Home: go(() => all().at(0)),
    End: go(() => all().at(-1)),
  }[event.key];
}

/** @param {Surface} surface @param {KeyboardEvent} event @returns {(() => void) | undefined} */
function anywhere({ board, toolbar }, event) {
  const { view } = board;
  const key = event.key.toLowerCase();
  // AltGr, which some keyboards need for a bracket, is reported as Ctrl with Alt.
  if ((event.ctrlKey && !event.altKey) || event.metaKey) {
    return {
      a: () => board.select(board.shown.map(({ name }) => name)),
      z: () => board.submit({ action: event.shiftKey ? "redo" : "undo" }),
      y: () => board.submit({ action: "redo" }),
    }[key];
  }
  const zoomIn = () => view.zoom(2, board.lead?.start);
  return {
    escape: () => (board.move || board.stretch ? board.cancel() : board.select([])),
    "+": zoomIn,
    "=": zoomIn,
    "-": () => view.zoom(1 / 2),
    0: () => view.showAll(),
    "[": () => view.pan(-view.length / 4),
    "]": () => view.pan(view.length / 4),
    "/": () => toolbar.search.select(),
    z: () => board.zoomToChosen(),
    b: () => board.moveToBest(),
    u: () => board.putBack(),
    p: () => board.togglePins(),
    s: () => board.selectSeries(),
    d: () => board.toggleDone(),
    o: () => (board.selected.size || board.span || !view.isWhole) && board.optimise(),
  }[key];
}

/** @param {Board} board @param {Place} place @param {boolean} isAdded */
function choose(board, place, isAdded) {
  const { name, start, length } = place.outage;
  board.activate(place);
  board.select(isAdded ? [...board.selected, name] : [name]);
  board.view.bringIn(start, start + length);
  board.mustReveal = true;
}

/** @param {Board} board @param {Place} from @param {number} step */
function nearestInRow(board, from, step) {
  const rows = board.layout.rows.filter((row) => row.places.length);
  const distance = (/** @type {Place} */ place) => Math.abs(place.outage.start - from.outage.start);
  const places = rows[rows.indexOf(from.row) + step]?.places ?? [];
  return places.toSorted((one, other) => distance(one) - distance(other)).at(0);
}
