// A frame as the gateway sends it (frame.go), and as the map draws it.

import { project } from './camera.js';

/** @import { Box } from './camera.js' */

/** @typedef {{ids?: string[], xy?: number[], figures?: number[]}} Columns */
/** @typedef {{events?: number, assigned?: number, expired?: number, waitMs?: number, utility?: number, lag?: number}} Step */

/**
 * @typedef {object} Entry
 * @property {'assigned' | 'revoked' | 'expired' | 'conflict'} kind
 * @property {number} round
 * @property {number} seq
 * @property {number} time
 * @property {string} task
 * @property {[number, number]} [at]
 * @property {string[]} [workers]
 * @property {number} [crew]
 * @property {number} [utility]
 * @property {string} [reason]
 * @property {string} [loser]
 * @property {[number, number]} [loserAt]
 * @property {[number, number]} [workerAt]
 * @property {boolean} [won]
 * @property {boolean} [substituted]
 * @property {boolean} [shared]
 */

/**
 * @typedef {object} Frame
 * @property {string} market
 * @property {boolean} replay
 * @property {number} [pace]
 * @property {string} algorithm
 * @property {number} shards
 * @property {number} round
 * @property {number} roundMs
 * @property {number} quietMs
 * @property {number} overdueMs
 * @property {boolean} earth
 * @property {Box} home
 * @property {Box} whole
 * @property {{workers: [number, number, number], pending: number, urgent: number, stops: number, crews: number}} counts
 * @property {number} stepMs
 * @property {Step[]} series
 * @property {boolean} fromStart
 * @property {Entry[]} feed
 * @property {Box} box
 * @property {number} resolution
 * @property {number} shown
 * @property {number[]} cells
 * @property {Columns} workers
 * @property {Columns} pending
 * @property {Columns} stops
 * @property {number[]} plans
 */

/** @typedef {{id: string, x: number, y: number, figure: number}} Mark */
/** @typedef {Mark & {stops: Mark[], from: [number, number], to: [number, number]}} WorkerMark it glides from where it was last drawn */
/** @typedef {{west: number, south: number, east: number, north: number, shard: number}} Cell */
/** @typedef {{cells: Cell[], workers: WorkerMark[], pending: Mark[], stops: Mark[], size: number}} Scene in the world's coordinates */

/** What a worker is doing, by its figure. */
export const doing = /** @type {const} */ (['idle', 'travelling', 'working']);

/** What the page calls each of those, everywhere. */
export const nameOf = { idle: 'idle', travelling: 'on the way', working: 'working' };

/** @param {Frame} frame */
export const isEmpty = ({ counts }) => counts.pending + counts.workers[0] + counts.workers[1] + counts.workers[2] === 0;

/** @param {Entry} entry */
export const toneOf = (entry) => (entry.kind === 'assigned' && (entry.crew ?? 0) > 1 ? 'crew' : entry.kind);

/** @param {Frame} frame @param {WorkerMark[]} before @returns {Scene} */
export function sceneOf(frame, before) {
  const [west, south, east, north] = frame.box;
  const x = (/** @type {number} */ steps) => west + ((east - west) * steps) / frame.resolution;
  const y = (/** @type {number} */ steps) => project(south + ((north - south) * steps) / frame.resolution, frame.earth);
  /** @param {Columns} columns @returns {Mark[]} */
  const marks = ({ ids = [], xy = [], figures = [] }) => ids.map((id, i) => ({ id, x: x(xy[2 * i]), y: y(xy[2 * i + 1]), figure: figures[i] }));

  const cells = [];
  for (let i = 0, c = frame.cells; i < c.length; i += 5) {
    cells.push({ west: x(c[i]), south: y(c[i + 1]), east: x(c[i + 2]), north: y(c[i + 3]), shard: c[i + 4] });
  }
  const [pending, stops] = [marks(frame.pending), marks(frame.stops)];
  const drawn = new Map(before.map((w) => [w.id, w]));
  let next = 0;
  /** @type {WorkerMark[]} */
  const workers = marks(frame.workers).map((w) => {
    const plan = frame.plans.slice(next + 1, next + 1 + frame.plans[next]);
    next += 1 + plan.length;
    const last = drawn.get(w.id) ?? w;
    const from = frame.earth && Math.abs(last.x - w.x) > 180 ? w : last; // no gliding round the earth
    return { id: w.id, x: w.x, y: w.y, figure: w.figure, stops: plan.map((i) => stops[i]), from: [from.x, from.y], to: [w.x, w.y] };
  });
  return { cells, workers, pending, stops, size: workers.length + pending.length + stops.length };
}

/** Puts the workers part of the way to where the frame has them. @param {Scene} scene @param {number} share */
export function glide(scene, share) {
  for (const w of scene.workers) {
    w.x = w.from[0] + (w.to[0] - w.from[0]) * share;
    w.y = w.from[1] + (w.to[1] - w.from[1]) * share;
  }
}
