/** Above the axis: search, filter, fold and zoom. */
/** @import { Chart } from "./types" */
/** @import { Board } from "./board.js" */
import { button, count, element, refiller, setText, signButton } from "../../../widgets/js/dom.js";
import { FILTERS } from "./board.js";

const HELP = [
  ["Drag a bar", "Move it. With Alt, even where it breaks a rule"],
  ["Drag a window's end", "Change its earliest start or latest finish"],
  ["Shift and click, or drag", "Select several"],
  ["Drag along the dates", "Mark a time"],
  ["Ctrl and scroll, + − 0", "Zoom"],
  ["Drag the background, [ ]", "Pan"],
  ["Double-click, Z", "Zoom to a job's window"],
  ["↑ ↓, Page Up, Page Down", "Go to another job or row. With Shift, select it too"],
  ["← →, then Enter", "Move. Shift takes long steps, Alt breaks rules, Esc cancels"],
  ["B, U, P, O", "Best start, put back, pin, optimise the selection"],
  ["S, D", "For work that repeats: select the whole series, mark one as done"],
  ["/, Ctrl A", "Search, select all that are found"],
  ["Ctrl Z, Ctrl Y", "Undo, redo"],
];

/** @param {Board} board */
export function zoomButtons(board) {
  const zoom = (/** @type {number} */ factor) => () => {
    const { lead, view } = board;
    const isInView = lead && lead.start > view.first && lead.start < view.end;
    view.zoom(factor, isInView ? lead.start : undefined);
  };
  const buttons = [
    signButton("−", "Zoom out (−)", zoom(1 / 2)),
    signButton("+", "Zoom in (+)", zoom(2)),
    button("Fit", "Show the whole time (0)", () => board.view.showAll()),
  ];
  return element("div", { class: "zoom" }, ...buttons);
}

export class Toolbar {
  /** @param {Board} board @param {() => void} focusBar */
  constructor(board, focusBar) {
    this.board = board;
    this.search = element("input", {
      type: "search",
      placeholder: "Find a job or machine",
      "aria-label": "Find a job or machine",
    });
    this.search.addEventListener("input", () => this.narrow(this.search.value, board.filter));
    this.search.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !board.shown.length) return;
      event.preventDefault();
      board.goTo(this.nextFound());
      focusBar();
    });
    const filters = Object.keys(FILTERS).map((name) => [name, name]);
    this.filter = choice("Show", filters, (filter) => this.narrow(board.query, filter));
    const rows = [
      ["equipment", "Row per machine"],
      ["job", "Row per job"],
    ];
    this.rowsBy = choice("Rows", rows, (rowsBy) => {
      board.rowsBy = /** @type {Chart["rowsBy"]} */ (rowsBy);
      board.mustReveal = true;
      board.arrange();
    });
    this.foldAll = button("", "One row for each stage, or for each machine", () => {
      board.folded = new Set(board.folded.size ? [] : board.layout.stages.map(({ name }) => name));
      board.arrange();
    });
    this.pile = choice("Stock of", [], (name) => board.submit({ action: "pile", name }));
    this.refillPiles = refiller(this.pile);
    this.total = element("span", { class: "total quiet", role: "status" });
    const keys = HELP.flatMap(([how, what]) => [element("dt", {}, how), element("dd", {}, what)]);
    const help = element("details", {}, element("summary", {}, "Keys"), element("dl", {}, ...keys));
    help.addEventListener("focusout", () => (help.open = false));
    const tools = [
      this.search,
      this.filter,
      this.rowsBy,
      this.foldAll,
      this.total,
      this.pile,
      help,
    ];
    this.element = element("div", { class: "toolbar" }, ...tools);
  }

  /** What is found is brought into view. @param {string} query @param {string} filter */
  narrow(query, filter) {
    const { board } = this;
    Object.assign(board, { query, filter, anchor: { row: "", lanes: 0 }, mustReveal: true });
    if (query) board.folded.clear();
    board.arrange();
    const { first, end } = board.view;
    const isAnyInView = board.shown.some(
      ({ start, length }) => start < end && start + length > first,
    );
    if (board.shown.length && !isAnyInView) board.view.showAll();
  }

  /** The job of just that name, or else the match after the one that is selected. */
  nextFound() {
    const { shown, query, selected } = this.board;
    const named = shown.find(({ name }) => name.toLowerCase() === query.trim().toLowerCase());
    const place = shown.findIndex(({ name }) => selected.has(name));
    return named ?? shown[(place + 1) % shown.length];
  }

  draw() {
    const { chart, shown, query, filter, rowsBy, folded } = this.board;
    if (this.search.value !== query) this.search.value = query;
    if (this.filter.value !== filter) this.filter.value = filter;
    if (this.rowsBy.value !== rowsBy) this.rowsBy.value = rowsBy;
    setText(this.foldAll, folded.size ? "Unfold all" : "Fold all");
    const some =
      shown.length < chart.outages.length ? `${shown.length.toLocaleString("en")} of ` : "";
    setText(this.total, some + count(chart.outages.length, "outage"));
    this.pile.hidden = chart.piles.length < 2;
    this.refillPiles([chart.piles, chart.pile], () =>
      ["", ...chart.piles].map(
        (name) => new Option(`Stock: ${name || "all piles"}`, name, false, name === chart.pile),
      ),
    );
  }
}

/** @param {string} label @param {string[][]} options @param {(value: string) => void} choose */
function choice(label, options, choose) {
  const list = options.map(([value, text]) => new Option(text, value));
  const select = element("select", { "aria-label": label }, ...list);
  select.addEventListener("change", () => choose(select.value));
  return select;
}
