// The five figures, each over time.

import { byId, element, freshContext } from './dom.js';
import { brief, count, duration } from './format.js';
import { palette } from './theme.js';

/** @import { Frame, Step } from './frame.js' */
/** @import { Colour } from './theme.js' */

/**
 * @typedef {object} Measure
 * @property {string} title
 * @property {string} unit
 * @property {string} meaning
 * @property {Colour} colour
 * @property {number} overMs about how much of the past makes one value; 0 for the instant
 * @property {boolean} [rate] it divides by that time, and so needs all of it
 * @property {(sum: (field: keyof Step) => number, seconds: number, last: Step) => number} value NaN if there is none
 * @property {(value: number) => string} format
 */

/** @type {Measure[]} */
const measures = [
  {
    title: 'Share assigned', unit: '', colour: 'working', overMs: 30_000, format: (v) => `${count(v)}%`,
    meaning: 'Tasks that got workers, rather than expiring',
    value: (sum) => (100 * sum('assigned')) / (sum('assigned') + sum('expired')),
  },
  {
    title: 'Wait', unit: 'mean', colour: 'pending', overMs: 30_000, format: duration,
    meaning: 'From a task’s arrival until it is assigned',
    value: (sum) => sum('waitMs') / sum('assigned'),
  },
  {
    title: 'Utility', unit: 'a minute', colour: 'crew', overMs: 30_000, rate: true, format: brief,
    meaning: 'What assignments earn: budgets less pay',
    value: (sum, seconds) => (60 * sum('utility')) / seconds,
  },
  {
    title: 'Events', unit: 'a second', colour: 'travelling', overMs: 6000, rate: true, format: brief,
    meaning: 'New tasks, positions and other reports',
    value: (sum, seconds) => sum('events') / seconds,
  },
  {
    title: 'Lag', unit: 'events', colour: 'conflict', overMs: 0, format: (v) => brief(Math.round(v)),
    meaning: 'Events that are waiting for the next round',
    value: (_sum, _seconds, last) => last.lag ?? NaN,
  },
];

export class Charts {
  #figures = measures.map((measure) => {
    const parts = { measure, value: element('b', '', '–'), canvas: element('canvas', ''), span: element('span', ''), peak: element('span', '') };
    const figure = element('figure', '', element('figcaption', '', measure.title), element('p', 'meaning', measure.meaning),
      element('p', '', parts.value, element('small', '', measure.unit)), parts.canvas, element('footer', '', parts.span, parts.peak));
    byId('charts').append(figure);
    return parts;
  });

  /** @param {Frame} frame */
  show(frame) {
    for (const { measure, value, canvas, span, peak } of this.#figures) {
      const values = valuesOf(measure, frame);
      const known = values.filter(Number.isFinite);
      const latest = values.at(-1) ?? NaN;
      value.textContent = Number.isFinite(latest) ? measure.format(latest) : '–';
      span.textContent = known.length > 0 ? `last ${duration(values.length * frame.stepMs)}` : measure.rate ? 'measuring…' : '';
      peak.textContent = known.length > 0 ? `peak ${measure.format(Math.max(...known))}` : '';
      plot(canvas, values, Math.min(0, ...known), Math.max(1e-9, ...known), palette[measure.colour]);
    }
  }
}

/** A value for each step. @param {Measure} measure @param {Frame} frame */
function valuesOf(measure, { series, stepMs, roundMs, replay, fromStart }) {
  // In a live market the last step is still filling, and would drag a sum down.
  const steps = !replay && measure.overMs > 0 ? series.slice(0, -1) : series;
  // Work comes a round at a time, so a rate is true only over whole rounds.
  const overMs = roundMs > 0 ? Math.ceil(measure.overMs / roundMs) * roundMs : measure.overMs;
  const width = Math.max(1, Math.ceil(overMs / stepMs));
  return steps.map((step, i) => {
    const recent = steps.slice(Math.max(0, i + 1 - width), i + 1);
    if (measure.rate && recent.length < width && !fromStart) return NaN;
    return measure.value((field) => recent.reduce((sum, s) => sum + (s[field] ?? 0), 0), (width * stepMs) / 1000, step);
  });
}

/** @param {HTMLCanvasElement} canvas @param {number[]} values @param {number} low @param {number} high @param {string} colour */
function plot(canvas, values, low, high, colour) {
  const c = freshContext(canvas);
  const [width, floor] = [canvas.clientWidth - 4, canvas.clientHeight - 3];
  c.fillStyle = palette.line;
  c.fillRect(0, floor, width, 1);
  const points = values.map((v, i) => [(width * i) / Math.max(1, values.length - 1), floor - ((floor - 4) * (v - low)) / (high - low)]);
  const wash = c.createLinearGradient(0, 0, 0, floor);
  wash.addColorStop(0, colour.replace(')', ', 0.26)'));
  wash.addColorStop(1, colour.replace(')', ', 0.02)'));
  [c.strokeStyle, c.fillStyle, c.lineWidth, c.lineJoin] = [colour, wash, 1.5, 'round'];
  for (let first = 0, end = 0; first < points.length; first = end + 1) {
    for (end = first; Number.isFinite(values[end]);) end++;
    if (end === first) continue;
    c.beginPath();
    for (const [x, y] of points.slice(first, end)) c.lineTo(x, y);
    c.stroke();
    c.lineTo(points[end - 1][0], floor);
    c.lineTo(points[first][0], floor);
    c.fill();
  }
  const [x, y] = points.at(-1) ?? [NaN, NaN];
  c.fillStyle = colour;
  c.beginPath();
  c.arc(x, y, 2.5, 0, 2 * Math.PI);
  c.fill();
}
