/** What a mouse, a pen or a finger does. Each drag is a function of how far it has come. */
/** @import { Place } from "./rows.js" */
/** @import { Surface } from "./surface.js" */
import { clamp } from "../../../widgets/js/dom.js";
import { sideAt } from "./bars.js";
import { laneOf } from "./rows.js";

/**
 * @typedef {object} Drag
 * @property {(event: PointerEvent) => void} move
 * @property {() => void} [drop]
 * @property {() => void} [click] if the pointer hardly moved
 */

const SLACK = 3; // pixels that a click may wander
const DWELL = 120; // ms over a bar before its offers are fetched

/** @param {Surface} surface */
export function watchPointer(surface) {
  const { root, board } = surface;
  let dwelling = 0;
  root.addEventListener("pointerdown", (event) => {
    board.dismissNote();
    const drag = event.button === 0 && event.isPrimary && beginDrag(surface, event);
    if (drag) follow(surface, event, drag);
  });
  root.addEventListener("pointermove", (event) => {
    surface.pointer = event;
    surface.under = event.target;
    surface.isByKeys = false;
    clearTimeout(dwelling);
    const outage = surface.bars.placeAt(event.target)?.outage;
    const isIdle = !surface.isDragging && !board.move;
    if (outage && isIdle && board.selected.size < 2 && board.can("move")) {
      const jobs = outage.isInBlock && !outage.lock ? board.blocksOf([outage]) : [outage];
      const names = jobs.map(({ name }) => name).sort();
      dwelling = setTimeout(() => board.server.offersFor(names), DWELL);
    }
    board.changed();
  });
  root.addEventListener("pointerleave", () => {
    if (!surface.isDragging) surface.pointer = surface.under = null;
    board.changed();
  });
  root.addEventListener("dblclick", (event) => {
    if (surface.bars.placeAt(event.target)) board.zoomToChosen();
    else if (isTimed(event.target)) board.view.zoom(2, surface.timeAt(event));
  });
  root.addEventListener("wheel", (event) => turnWheel(surface, event), { passive: false });
}

/** @param {EventTarget | null} target */
function isTimed(target) {
  return (
    target instanceof Element && Boolean(target.closest(".timed")) && !target.closest("button")
  );
}

/** @param {Surface} surface @param {WheelEvent} event */
function turnWheel(surface, event) {
  const { view } = surface.board;
  const pixels = event.deltaMode ? 16 : 1;
  const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
  if (event.ctrlKey || event.metaKey) {
    view.zoom(2 ** clamp((-event.deltaY * pixels) / 150, -0.6, 0.6), surface.timeAt(event));
  } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    view.pan((sideways * pixels) / surface.scale.perPeriod);
  } else return;
  event.preventDefault();
}

/** @param {Surface} surface @param {PointerEvent} down @param {Drag} drag */
function follow(surface, down, drag) {
  const { board, root } = surface;
  const over = new AbortController();
  const options = { signal: over.signal, capture: true };
  /** @param {(() => void) | undefined} last */
  const end = (last) => {
    over.abort();
    surface.isDragging = false;
    root.classList.remove("dragging");
    last?.();
    board.changed();
  };
  /** @param {PointerEvent} event */
  const move = (event) => {
    const distance = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY);
    if (!surface.isDragging && distance < SLACK) return;
    surface.isDragging = true;
    surface.pointer = event;
    root.classList.add("dragging");
    drag.move(event);
    board.changed();
  };
  /** @param {KeyboardEvent} event */
  const press = (event) => {
    if (event.key === "Escape") end(() => board.cancel());
    else if (event.key === "Alt" && board.move)
      board.aim(board.move.wanted, event.type === "keydown");
    else if (!surface.isDragging) return;
    event.preventDefault();
    event.stopPropagation();
  };
  window.addEventListener("pointermove", move, options);
  const release = () => end(surface.isDragging ? drag.drop : drag.click);
  window.addEventListener("pointerup", release, options);
  window.addEventListener("pointercancel", () => end(() => board.cancel()), options);
  window.addEventListener("keydown", press, options);
  window.addEventListener("keyup", press, options);
}

/** @param {Surface} surface @param {PointerEvent} down @returns {Drag | null} */
function beginDrag(surface, down) {
  const { target } = down;
  const place = surface.bars.placeAt(target);
  const side = sideAt(target);
  if (place) return dragBar(surface, down, place);
  if (side) return dragWindowEnd(surface, down, side);
  if (target instanceof Node && surface.slider.contains(target)) return dragSlider(surface, down);
  if (!isTimed(target)) return null;
  if (!surface.track.contains(/** @type {Node} */ (target))) return markTime(surface, down);
  return isAdding(down) && surface.board.chart.look === "board"
    ? lasso(surface, down)
    : pan(surface, down);
}

/** @param {PointerEvent} event */
function isAdding(event) {
  return event.shiftKey || event.ctrlKey || event.metaKey;
}

/** The whole periods that the pointer has come; past an edge it pulls the view along. @param {Surface} surface @param {PointerEvent} down */
function travel(surface, down) {
  const from = surface.timeAt(down);
  return (/** @type {PointerEvent} */ event) => {
    const { view } = surface.board;
    const time = surface.timeAt(event);
    view.pan((time - clamp(time, view.first, view.end)) / 4);
    return Math.round(time - from);
  };
}

/** @param {Surface} surface @param {PointerEvent} down @param {Place} place @returns {Drag} */
function dragBar(surface, down, place) {
  const { board } = surface;
  const { name } = place.outage;
  const wasChosen = board.selected.has(name);
  board.activate(place);
  if (wasChosen) board.cancel();
  else board.select(isAdding(down) ? [...board.selected, name] : [name]);
  void board.offers; // asked for now, and not at the next frame
  const periods = travel(surface, down);
  return {
    move: (event) => {
      if (place.outage.lock) return board.refuseIfRunning();
      const shift = periods(event);
      board.aim(event.altKey ? shift : board.onStep(shift), event.altKey);
    },
    drop: () => board.drop(),
    click: () => wasChosen && (isAdding(down) ? board.toggle(name) : board.select([name])),
  };
}

/** @param {Surface} surface @param {PointerEvent} down @param {"first" | "last"} side @returns {Drag} */
function dragWindowEnd(surface, down, side) {
  const { board } = surface;
  const [from, periods] = [board.lead?.[side] ?? 1, travel(surface, down)];
  board.cancel();
  return {
    move: (event) => board.aimWindow(side, from + periods(event)),
    drop: () => board.drop(),
  };
}

/** @param {Surface} surface @param {PointerEvent} down @returns {Drag} */
function pan(surface, down) {
  const { board, scroller } = surface;
  const [held, top] = [surface.timeAt(down), scroller.scrollTop];
  return {
    move: (event) => {
      board.view.pan(held - surface.timeAt(event));
      scroller.scrollTop = top + down.clientY - event.clientY;
    },
    click: () => board.select([]),
  };
}

/** @param {Surface} surface @param {PointerEvent} down @returns {Drag} */
function dragSlider({ board: { view }, slider }, down) {
  const { left, width } = slider.getBoundingClientRect();
  const at = (/** @type {PointerEvent} */ event) =>
    1 + ((event.clientX - left) / width) * view.horizon;
  if (down.target === slider) view.pan(at(down) - (view.first + view.end) / 2);
  const offset = view.first - at(down);
  return { move: (event) => view.pan(at(event) + offset - view.first) };
}

/** On the board the time stays marked, to be optimised; other charts zoom to it. @param {Surface} surface @param {PointerEvent} down @returns {Drag} */
function markTime(surface, down) {
  const { board } = surface;
  const period = (/** @type {PointerEvent} */ event) =>
    clamp(Math.floor(surface.timeAt(event)), 1, board.chart.horizon);
  const from = period(down);
  return {
    move: (event) => {
      board.select([]);
      board.span = [Math.min(from, period(event)), Math.max(from, period(event))];
    },
    drop: () => {
      if (board.chart.look === "board") return;
      board.zoomToChosen();
      board.select([]);
    },
    click: () => board.select([]),
  };
}

/** @param {Surface} surface @param {PointerEvent} down @returns {Drag} */
function lasso(surface, down) {
  const { board, track, band } = surface;
  const before = [...board.selected];
  /** @param {PointerEvent} event */
  const point = (event) => {
    const { left, top } = track.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const [x0, y0] = point(down);
  return {
    move: (event) => {
      const [x1, y1] = point(event);
      const [left, right] = [Math.min(x0, x1), Math.max(x0, x1)];
      const [top, bottom] = [Math.min(y0, y1), Math.max(y0, y1)];
      band.hidden = false;
      band.style.cssText = `left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px`;
      const { scale, lane } = surface;
      const caught = board.layout.rows
        .flatMap((row) => row.places)
        .filter(
          (place) => (laneOf(place) + 0.8) * lane > top && (laneOf(place) + 0.1) * lane < bottom,
        )
        .filter(
          ({ outage }) =>
            scale.x(outage.start) < right && scale.x(outage.start + outage.length) > left,
        );
      board.select([...before, ...caught.map(({ outage }) => outage.name)]);
    },
    drop: () => surface.focusBar(),
  };
}
