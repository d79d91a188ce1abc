/** What Python sends. Times are period numbers: period p runs from p to p + 1 on the axis. */

export interface Outage {
  name: string;
  rows: number[]; // in `Chart.equipment`
  start: number;
  origin: number; // its start in the current plan
  length: number;
  first: number; // its window's first and last start
  last: number;
  effect: string;
  about?: string;
  duty?: string; // if it is on only some duties of a shared machine
  series?: string;
  repeats?: string; // its place in that series, as a sentence
  isInBlock?: boolean; // it moves only with the rest of its series
  lock?: "pinned" | "frozen" | "done" | "held"; // "held" is by its owner's answer
  owner?: string;
  answer?: string; // as a sentence
  cost?: string; // as a sentence
  faint?: boolean;
  ties?: string[];
  breaks?: string[];
  isUnsaved?: boolean; // set by the board, until Python has answered
}

export interface Link {
  earlier: string;
  later: string;
  kind: string; // "FS" is from the earlier job's finish to the later one's start
}

export interface Line {
  label: string;
  colour: string;
  style: "area" | "line" | "dotted" | "columns" | "hope";
  turns: number[]; // counted from 0
  values: number[];
}

export interface Plot {
  title: string;
  unit: string;
  note: string;
  kind: "rate" | "level" | "count";
  low: number;
  high: number;
  ticks: [string, string]; // for `low` and `high`
  height: number;
  lines: Line[];
}

export interface Strip {
  label: string;
  marks: { first: number; end: number; colour: string; text: string; isMoment?: boolean }[];
}

export interface Chart {
  version: string;
  horizon: number;
  calendar: Calendar | null;
  frozenBefore: number;
  moveStep: number; // jobs move from their origins by multiples of this
  equipment: { name: string; stage: string }[];
  outages: Outage[];
  links: Link[];
  plots: Plot[];
  strips: Strip[];
  stripsNote: string;
  legend: { label: string; colour: string; shape: string }[];
  palette: Record<string, string>;
  look: "board" | "plain" | "lecture" | "plots";
  rowsBy: "equipment" | "job";
  span: [number, number] | null;
  timeKey: string; // charts with the same one zoom together
  actions: Edit["action"][];
  piles: string[];
  pile: string;
  height: string;
}

/** What each shift of some jobs would do. All the lists but `rules` go by shift. */
export interface Offers {
  version: string;
  jobs: string[];
  isEstimate: boolean; // whether the gains are estimates
  shifts: number[];
  gains: number[];
  texts: string[];
  breaks: number[][]; // in `rules`
  rules: string[];
  best: number;
  bestText: string; // its gain, which is exact
}

export type Edit =
  | { action: "move"; jobs: string[]; start: number; anyway: boolean }
  | { action: "back"; jobs: string[] }
  | { action: "window"; jobs: [string]; side: "first" | "last"; start: number }
  | { action: "pin"; jobs: string[]; pinned: boolean }
  | { action: "done"; jobs: [string]; done: boolean }
  | { action: "optimise"; jobs?: string[]; span?: [number, number] }
  | { action: "pile"; name: string }
  | { action: "undo" | "redo" };

/** The edits that Python has yet to answer. */
export interface Report {
  session: string;
  try: number; // so that no report equals the last, and is ignored
  edits: {
    edit: Edit;
    number: number;
    seen: number; // the last edit that had been answered when this one was made
    isStale: boolean;
  }[];
}

export interface Answers {
  session: string;
  heard: number; // the last edit answered
  refused: number[];
}

export type Message =
  { board: string; chart: string; answers: Answers } | { board: string; offers: Offers | null };
