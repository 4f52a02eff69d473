// The five figures, each over time.

import { byId, element, freshContext } from './dom.js';
import { brief, count, duration } from './format.js';
import { palette } from './theme.js';

/** @import { Step } from './frame.js' */
/** @import { Colour } from './theme.js' */

/**
 * @typedef {object} Measure
 * @property {string} title
 * @property {string} unit
 * @property {string} meaning
 * @property {Colour} colour
 * @property {number} steps how many of the latest steps make one value
 * @property {(sum: (field: keyof Step) => number, seconds: number, last: Step) => number} value NaN if there is none
 * @property {(value: number) => string} format
 */

/** @type {Measure[]} */
const measures = [
  {
    title: 'Share assigned', unit: '', colour: 'working', steps: 15, format: (v) => `${count(v)}%`,
    meaning: 'Of the tasks assigned or expired in the last 30 seconds',
    value: (sum) => (100 * sum('assigned')) / (sum('assigned') + sum('expired')),
  },
  {
    title: 'Wait', unit: 'mean', colour: 'pending', steps: 15, format: duration,
    meaning: 'From a task’s arrival to its assignment, over the last 30 seconds',
    value: (sum) => sum('waitMs') / sum('assigned'),
  },
  {
    title: 'Utility', unit: 'a minute', colour: 'crew', steps: 15, format: brief,
    meaning: 'Assigned less revoked, over the last 30 seconds',
    value: (sum, seconds) => (60 * sum('utility')) / seconds,
  },
  {
    title: 'Events', unit: 'a second', colour: 'travelling', steps: 3, format: brief,
    meaning: 'Taken by rounds, over the last 6 seconds',
    value: (sum, seconds) => sum('events') / seconds,
  },
  {
    title: 'Lag', unit: 'events', colour: 'conflict', steps: 1, format: (v) => brief(Math.round(v)),
    meaning: 'Events that have arrived and that no round has taken yet',
    value: (_sum, _seconds, last) => last.lag ?? NaN,
  },
];

export class Charts {
  #figures = measures.map((measure) => {
    const parts = { measure, value: element('b', '', '–'), canvas: element('canvas', ''), span: element('span', ''), peak: element('span', '') };
    const figure = element('figure', '', element('figcaption', '', measure.title),
      element('p', '', parts.value, element('small', '', measure.unit)), parts.canvas, element('footer', '', parts.span, parts.peak));
    figure.title = measure.meaning;
    byId('charts').append(figure);
    return parts;
  });

  /** @param {Step[]} series @param {number} stepMs @param {boolean} live whether the last step is still filling, and so would drag a sum down */
  show(series, stepMs, live) {
    for (const { measure, value, canvas, span, peak } of this.#figures) {
      const steps = live && measure.steps > 1 ? series.slice(0, -1) : series;
      const values = steps.map((step, i) => {
        const recent = steps.slice(Math.max(0, i + 1 - measure.steps), i + 1);
        return measure.value((field) => recent.reduce((sum, s) => sum + (s[field] ?? 0), 0), (recent.length * stepMs) / 1000, step);
      });
      const known = values.filter(Number.isFinite);
      const latest = values.at(-1) ?? NaN;
      value.textContent = Number.isFinite(latest) ? measure.format(latest) : '–';
      span.textContent = known.length > 0 ? `last ${duration(steps.length * stepMs)}` : '';
      peak.textContent = known.length > 0 ? `peak ${measure.format(Math.max(...known))}` : '';
      plot(canvas, values, Math.min(0, ...known), Math.max(1e-9, ...known), palette[measure.colour]);
    }
  }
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
