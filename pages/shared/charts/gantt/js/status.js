/** What the board says of edits that are not saved, or not yet. */
/** @import { Edit } from "./types" */
import { count } from "./dom.js";

export const RUNNING = "The plan cannot be edited while it is optimised. Wait, or press Stop.";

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
    window: `the window of ${named}`,
    pin: `the pin of ${named}`,
    optimise: "Optimise",
    pile: "the choice of stockpile",
    undo: "Undo",
    redo: "Redo",
  }[edit.action];
}
