// What is drawn over the scene: decisions as they are made, and the selection.

import { prefersStillness } from './dom.js';
import { toneOf } from './frame.js';
import { circle, leg } from './paint.js';
import { palette } from './theme.js';

/** @import { Camera } from './camera.js' */
/** @import { Subject } from './dom.js' */
/** @import { Entry, Mark, Scene } from './frame.js' */
/** @typedef {CanvasRenderingContext2D} Context */

const rippleMs = 1400;
const conflictMs = 2400;
const mostConflicts = 5; // at once; more would hide the map, and the feed has the rest

/** The decisions and conflicts that are still showing. */
export class Flashes {
  /** @type {{entry: Entry, began: number, ms: number}[]} */
  #showing = [];

  get active() {
    return this.#showing.length > 0;
  }

  /** Spreads entries over the time until the next frame. @param {Entry[]} entries @param {number} overMs */
  add(entries, overMs) {
    const now = performance.now();
    entries.forEach((entry, i) => {
      if (entry.kind === 'conflict' && this.#showing.filter((flash) => flash.entry.kind === 'conflict').length >= mostConflicts) return;
      this.#showing.push({ entry, began: now + (overMs * i) / entries.length, ms: entry.kind === 'conflict' ? conflictMs : rippleMs });
    });
  }

  /** @param {Context} c @param {Camera} camera @param {number} now */
  paint(c, camera, now) {
    this.#showing = this.#showing.filter(({ began, ms }) => now < began + ms);
    for (const { entry, began, ms } of this.#showing) {
      if (now < began) continue;
      c.save();
      (entry.kind === 'conflict' ? paintConflict : paintRipple)(c, camera, entry, prefersStillness() ? 0.5 : (now - began) / ms);
      c.restore();
    }
  }
}

/** @param {Camera} camera @param {[number, number]} place */
function spot(camera, place) {
  const [x, y] = camera.world(place);
  return { x, y, px: camera.screenX(x), py: camera.screenY(y) };
}

/** @param {Context} c @param {Camera} camera @param {Entry} entry @param {number} age from 0 to 1 */
function paintRipple(c, camera, entry, age) {
  if (!entry.at) return;
  const { px, py } = spot(camera, entry.at);
  const tone = toneOf(entry);
  c.strokeStyle = c.fillStyle = palette[tone === 'assigned' ? 'travelling' : tone];
  c.lineWidth = 1.5;
  circle(c, px, py, 4 + 15 * Math.sqrt(age));
  c.globalAlpha = 0.2 * (1 - age);
  c.fill();
  c.globalAlpha = 0.9 * (1 - age);
  c.stroke();
}

/** Two tasks pull at a worker, and the line of each that gave way draws back. @type {typeof paintRipple} */
function paintConflict(c, camera, entry, age) {
  if (!entry.workerAt) return;
  const worker = spot(camera, entry.workerAt);
  c.strokeStyle = c.fillStyle = palette.conflict;
  c.globalAlpha = Math.min(0.85, 10 * age, 2 * (1 - age));
  c.lineWidth = 1.4;
  circle(c, worker.px, worker.py, 9);
  c.stroke();
  for (const { at, kept } of [{ at: entry.at, kept: entry.won }, { at: entry.loserAt, kept: entry.shared }]) {
    if (!at) continue;
    const task = spot(camera, at);
    const held = kept ? 1 : Math.min(1, 1.6 * (1 - age));
    c.setLineDash([]);
    circle(c, task.px, task.py, 4.5);
    if (kept) c.fill();
    else c.stroke();
    c.setLineDash(kept ? [] : [3, 4]);
    leg(c, camera, task, { x: task.x + (worker.x - task.x) * held, y: task.y + (worker.y - task.y) * held });
  }
}

/** @param {Scene} scene @param {Subject} subject @returns {Mark | undefined} */
export function find(scene, subject) {
  const named = (/** @type {Mark} */ mark) => mark.id === subject.id;
  return subject.kind === 'worker' ? scene.workers.find(named) : (scene.pending.find(named) ?? scene.stops.find(named));
}

/** Rings a mark, and traces a worker's plan or the ways of a task's crew. @param {Context} c @param {Camera} camera @param {Scene} scene @param {Mark} mark */
export function paintSelection(c, camera, scene, mark) {
  c.strokeStyle = palette.text;
  c.lineWidth = 2;
  c.textAlign = 'center';
  c.font = `600 10px ${getComputedStyle(c.canvas).fontFamily}`;
  for (const worker of scene.workers) {
    if (worker !== mark && !worker.stops.includes(mark)) continue;
    const stops = worker === mark ? worker.stops : worker.stops.slice(0, worker.stops.indexOf(mark) + 1);
    stops.forEach((stop, i) => leg(c, camera, stops[i - 1] ?? worker, stop));
    if (worker === mark) stops.forEach((stop, i) => pin(c, camera, stop, 8, String(i + 1)));
    else pin(c, camera, worker, 4, '');
  }
  circle(c, camera.screenX(mark.x), camera.screenY(mark.y), 12);
  c.stroke();
  c.globalAlpha = 0.14;
  c.lineWidth = 12;
  c.stroke();
  c.globalAlpha = 1;
}

/** @param {Context} c @param {Camera} camera @param {Mark} mark @param {number} radius @param {string} label */
function pin(c, camera, mark, radius, label) {
  const [x, y] = [camera.screenX(mark.x), camera.screenY(mark.y)];
  c.fillStyle = palette.text;
  circle(c, x, y, radius);
  c.fill();
  c.fillStyle = palette.ground;
  c.fillText(label, x, y + 3.5);
}
