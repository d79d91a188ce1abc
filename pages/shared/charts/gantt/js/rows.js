/** Which rows there are, and the lane of each bar. Heights are in lanes. */
/** @import { Chart, Outage } from "./types" */

/**
 * A job on several machines has a place in each of their rows.
 * @typedef {{ key: string, outage: Outage, row: Row, lane: number, next: Place | null }} Place
 * @typedef {{ key: string, label: string, top: number, lanes: number, places: Place[], folded: Outage[] }} Row
 * @typedef {{ name: string, top: number, lanes: number, isFolded: boolean }} Stage
 * @typedef {{ rows: Row[], stages: Stage[], lanes: number, places: Map<string, Place[]> }} Layout
 */

/**
 * @param {Chart} chart @param {Outage[]} outages
 * @param {Chart["rowsBy"]} rowsBy @param {Set<string>} folded
 * @returns {Layout}
 */
export function layOut(chart, outages, rowsBy, folded) {
  /** @type {Layout} */
  const layout = { rows: [], stages: [], lanes: 0, places: new Map() };
  /** @param {string} key @param {string} label @param {Outage[]} members */
  const addRow = (key, label, members) => {
    /** @type {Row} */
    const row = { key, label, top: layout.lanes, lanes: 1, places: [], folded: [] };
    fillLanes(row, members);
    for (const place of row.places) {
      const { name } = place.outage;
      layout.places.set(name, [...(layout.places.get(name) ?? []), place]);
    }
    layout.rows.push(row);
    layout.lanes += row.lanes;
    return row;
  };
  for (const [name, machines] of byStage(chart, outages, rowsBy)) {
    const top = layout.lanes;
    if (folded.has(name)) {
      addRow(`stage ${name}`, "", []).folded = [...new Set(machines.flatMap(([, own]) => own))];
    } else {
      for (const [machine, own] of machines) {
        if (rowsBy === "equipment") addRow(`machine ${machine}`, machine, own);
        else for (const job of own) addRow(`job ${job.name}`, `${job.name} · ${machine}`, [job]);
      }
    }
    layout.stages.push({ name, top, lanes: layout.lanes - top, isFolded: folded.has(name) });
  }
  return layout;
}

/** @param {Chart} chart @param {Outage[]} outages @param {Chart["rowsBy"]} rowsBy */
function byStage(chart, outages, rowsBy) {
  const members = chart.equipment.map(() => /** @type {Outage[]} */ ([]));
  for (const outage of outages) {
    for (const row of outage.rows.slice(0, rowsBy === "job" ? 1 : undefined)) {
      members[row].push(outage);
    }
  }
  /** @type {Map<string, [string, Outage[]][]>} */
  const stages = new Map();
  chart.equipment.forEach(({ name, stage }, row) => {
    if (members[row].length)
      stages.set(stage, [...(stages.get(stage) ?? []), [name, members[row]]]);
  });
  return stages;
}

/** Each job takes the first lane that is free. @param {Row} row @param {Outage[]} members */
function fillLanes(row, members) {
  /** @type {Place[]} */
  const latest = [];
  for (const outage of members.toSorted((one, other) => one.start - other.start)) {
    const free = latest.findIndex((last) => last.outage.start + last.outage.length <= outage.start);
    const lane = free < 0 ? latest.length : free;
    /** @type {Place} */
    const place = { key: `${row.key}\n${outage.name}`, outage, row, lane, next: null };
    if (free >= 0) latest[lane].next = place;
    row.places.push((latest[lane] = place));
  }
  row.lanes = Math.max(1, latest.length);
}

/** @param {Place} place */
export function laneOf(place) {
  return place.row.top + place.lane;
}
