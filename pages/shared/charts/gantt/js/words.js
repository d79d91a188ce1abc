/** What the tip, footer, status line and a screen reader say. A list's first line is its heading. */
/** @import { Chart, Edit, Offers, Outage } from "./types" */
/** @import { Board } from "./board.js" */
import { briefly, lengthOf, shiftOf, when, whenOver } from "../../../widgets/js/clock.js";
import { count } from "../../../widgets/js/dom.js";
import { nearestShift } from "./server.js";

/** @typedef {{ text: string, tone?: "gain" | "loss" | "warning" | "quiet" }} Words */

export const RUNNING = "The plan cannot be edited while it is optimised. Wait, or press Stop.";
const ESTIMATE = "An estimate. The drop gives the exact total.";
const MOST_RULES = 4;
const LOCKS = { pinned: "Pinned", frozen: "Frozen: it cannot move", done: "Done", held: "" };
/** Why a bar does not follow the pointer. @type {Record<string, Words[] | undefined>} */
export const STUCK = {
  pinned: [{ text: "It is pinned" }, { text: "Unpin it to move it." }],
  done: [{ text: "It is done" }, { text: "To move it, mark it as not done." }],
  held: [{ text: "Its owner has answered" }, { text: "To move it, change the answer on Moves." }],
};

/** @param {Chart} chart @param {Outage} outage @returns {Words[]} */
export function describeOutage({ calendar }, outage) {
  const { name, about, effect, start, origin, length, cost, lock } = outage;
  const facts = [
    `${effect} for ${lengthOf(calendar, length)} from ${when(calendar, start)}`,
    start !== origin && `Moved ${shiftOf(calendar, start - origin)}`,
    outage.duty && "The machine's other duties go on",
    outage.repeats,
    outage.owner && `Owner: ${outage.owner}`,
    outage.answer,
    lock && LOCKS[lock],
    !outage.isUnsaved && cost,
    ...(outage.ties ?? []),
  ];
  return [
    { text: about ? `${name} · ${about}` : name },
    ...facts.flatMap((text) => (text ? [{ text }] : [])),
    ...warnings(outage.breaks ?? []),
  ];
}

/** @param {string[]} rules @returns {Words[]} */
function warnings(rules) {
  const said = rules.length > MOST_RULES ? rules.slice(0, MOST_RULES - 1) : rules;
  const rest = rules.length - said.length;
  return [...said, ...(rest ? [`And ${rest} more`] : [])].map((text) => ({
    text,
    tone: "warning",
  }));
}

/** @param {Board} board @param {Offers} offers @param {number} shift @returns {Words[]} */
export function describeOffer(board, offers, shift) {
  const place = offers.shifts.indexOf(shift);
  const gain = offers.gains[place];
  const isBest =
    !offers.breaks[place].length &&
    offers.gains.every((other, at) => other <= gain || offers.breaks[at].length);
  /** @type {Words[]} */
  const remarks = [];
  if (offers.isEstimate) remarks.push({ text: ESTIMATE, tone: "quiet" });
  else if (isBest) remarks.push({ text: "No allowed start gives more" });
  return [
    { text: offers.texts[place], tone: gain > 0 ? "gain" : gain < 0 ? "loss" : undefined },
    describeStart(board, shift),
    ...remarks,
    ...warnings(offers.breaks[place].map((rule) => offers.rules[rule])),
  ];
}

/** @param {Board} board @param {number} shift @returns {Words} */
function describeStart({ chart: { calendar }, lead, movable }, shift) {
  const moved = shift ? shiftOf(calendar, shift) : "as now";
  if (movable.length > 1) return { text: `${count(movable.length, "outage")}, ${moved}` };
  return { text: `Starts ${when(calendar, (lead?.start ?? 0) + shift)}, ${moved}` };
}

/** @param {Board} board @param {boolean} byKeys @returns {Words[]} */
export function describeMove(board, byKeys) {
  const { move, offers, shift, lead, chart } = board;
  if (!move || !lead) return [];
  /** @type {Words[]} */
  const keys = byKeys ? [{ text: "Enter saves. Esc cancels.", tone: "quiet" }] : [];
  if (!offers) return [{ text: "Working it out…" }, describeStart(board, shift), ...keys];
  const words = describeOffer(board, offers, shift);
  const aimed = nearestShift(offers, move.wanted, true);
  if (aimed !== shift) {
    const start = when(chart.calendar, lead.start + aimed);
    const further = shiftOf(chart.calendar, aimed);
    words.push(
      { text: `Not ${board.movable.length > 1 ? further : start}:`, tone: "warning" },
      ...warnings(offers.breaks[offers.shifts.indexOf(aimed)].map((rule) => offers.rules[rule])),
      { text: "Hold Alt to put it there anyway.", tone: "quiet" },
    );
  } else if (
    move.wanted < offers.shifts[0] ||
    move.wanted > offers.shifts[offers.shifts.length - 1]
  ) {
    const whose = board.movable.length > 1 ? "The window of one of them" : "Its window";
    words.push({ text: `${whose} ends here`, tone: "warning" });
  }
  return [...words, ...keys];
}

/** @param {Board} board @param {"first" | "last"} side @param {number} start */
export function describeWindowEnd({ chart: { calendar }, lead }, side, start) {
  return side === "first"
    ? `Earliest start: ${when(calendar, start)}`
    : `Latest finish: ${whenOver(calendar, start + (lead?.length ?? 0))}`;
}

/** @param {Board} board @param {"first" | "last"} side @param {number} start @returns {Words[]} */
export function describeStretch(board, side, start) {
  const { lead } = board;
  const isLeftOut = (/** @type {number} */ own) => (side === "first" ? own < start : own > start);
  const effects = [];
  if (lead && start !== lead[side]) {
    if (isLeftOut(lead.start)) effects.push("The job moves with it");
    if (isLeftOut(lead.origin)) effects.push("This changes its start in the current plan");
  }
  return [{ text: describeWindowEnd(board, side, start) }, ...warnings(effects)];
}

/** The label of the button that moves to the best start. @param {Offers | null} offers */
export function describeBest(offers) {
  if (!offers) return "Best start";
  const { best, bestText, shifts, breaks, isEstimate } = offers;
  if (isEstimate) return best ? `Better start: ${bestText}` : "None looks better";
  const isAllowed = !breaks[shifts.indexOf(0)].length;
  return best ? `Best start: ${bestText}` : isAllowed ? "At its best" : "Best start";
}

/** The Pin button's label, which says what date it would hold. @param {Board} board */
export function describePin({ chart, pinnable, shift, areAllPinned }) {
  if (areAllPinned) return "Unpin";
  const loose = pinnable.filter(({ lock }) => !lock);
  const which = loose.some(({ start, origin }) => start + shift !== origin)
    ? "proposed"
    : "planned";
  if (loose.length > 1) return `Pin at ${which} dates`;
  return `Pin at ${briefly(chart.calendar, loose[0].start + shift)} (${which})`;
}

/** @param {Chart} chart @param {[number, number]} span */
export function describeSpan({ calendar }, [first, last]) {
  return `From ${when(calendar, first)} to ${whenOver(calendar, last + 1)}`;
}

/** @param {number} waiting @param {boolean} isLate */
export function describeWaiting(waiting, isLate) {
  if (!isLate) return waiting ? "Saving…" : "";
  const edits = waiting > 1 ? `last ${waiting} edits` : "last edit";
  return `The server does not answer, so your ${edits} may not be saved. Still trying.`;
}

/** @param {Edit[]} refused @param {Edit[]} lost */
export function describeUnsaved(refused, lost) {
  const [first, ...rest] = [...refused, ...lost];
  const edits =
    describeEdit(first) + (rest.length ? `, and ${count(rest.length, "later edit")}` : "");
  if (refused.length) return `Not saved: ${edits}.`;
  return `The server was lost before it confirmed ${edits}. The board now shows what is saved.`;
}

/** @param {Edit} edit */
function describeEdit(edit) {
  const jobs = ("jobs" in edit && edit.jobs) || [];
  const named = jobs.length === 1 ? jobs[0] : count(jobs.length, "job");
  return {
    move: `the move of ${named}`,
    back: `putting back ${named}`,
    window: `the window of ${named}`,
    pin: `the pin of ${named}`,
    done: `the mark on ${named}`,
    optimise: "Optimise",
    pile: "the choice of stockpile",
    undo: "Undo",
    redo: "Redo",
  }[edit.action];
}
