// Drawing a scene: cells, then routes, stops, pending tasks and workers.

import { clamp } from './camera.js';
import { doing } from './frame.js';
import { isDark, palette } from './theme.js';

/** @import { Camera } from './camera.js' */
/** @import { Mark, Scene } from './frame.js' */
/** @typedef {CanvasRenderingContext2D} Context */

/** With more marks than this, a scene is drawn plainly and does not move between frames. */
export const crowd = 3000;

const mostLegs = 4000;
const urgentPercent = 80; // as in snapshot.go
const goldenAngle = 137.508; // keeps the hues of neighbouring shards apart

/** @param {Context} c @param {Scene} scene @param {Camera} camera @param {boolean} shards whether to show which shard has each cell */
export function paint(c, scene, camera, shards) {
  const radius = clamp(0.085 * Math.sqrt((camera.width * camera.height) / (1 + scene.size)) + 0.6, 1.1, 5.5);
  paintCells(c, scene, camera, shards);
  paintRoutes(c, scene, camera, radius);
  /** @param {Mark[]} marks @param {(x: number, y: number) => void} draw */
  const each = (marks, draw) => {
    for (const mark of marks) {
      const x = camera.screenX(mark.x);
      const y = camera.screenY(mark.y);
      if (x > -12 && y > -12 && x < camera.width + 12 && y < camera.height + 12) draw(x, y);
    }
  };
  /** @param {Mark[]} marks @param {string} colour @param {typeof circle} shape @param {number} size @param {boolean} [hollow] */
  const plot = (marks, colour, shape, size, hollow) => {
    [c.fillStyle, c.strokeStyle, c.lineWidth] = [colour, hollow ? colour : palette.ground, hollow ? radius * 0.42 : 2];
    if (scene.size > crowd) {
      if (!hollow) each(marks, (x, y) => c.fillRect(x - radius, y - radius, 2 * radius, 2 * radius));
      return;
    }
    each(marks, (x, y) => {
      shape(c, x, y, size * radius);
      c.stroke();
      if (!hollow) c.fill();
    });
  };
  const workers = (/** @type {number} */ figure) => scene.workers.filter((w) => w.figure === figure);
  plot(workers(0), palette[doing[0]], circle, 0.8);
  c.globalAlpha = 0.75;
  plot(scene.stops.filter((t) => t.figure === 1), palette.travelling, circle, 0.8, true);
  c.globalAlpha = 1;
  plot(scene.stops.filter((t) => t.figure > 1), palette.crew, circle, 1.6, true);
  plot(workers(2), palette[doing[2]], circle, 1.05);
  plot(workers(1), palette[doing[1]], circle, 1);
  plot(scene.pending, palette.pending, diamond, 1.4);
  plot(scene.pending.filter((t) => t.figure >= urgentPercent), palette.expired, diamond, 2.2, true);
}

/** @param {Context} c @param {number} x @param {number} y @param {number} radius */
export function circle(c, x, y, radius) {
  c.beginPath();
  c.arc(x, y, radius, 0, 2 * Math.PI);
}

/** @type {typeof circle} */
function diamond(c, x, y, radius) {
  c.beginPath();
  c.moveTo(x, y - radius);
  c.lineTo(x + radius, y);
  c.lineTo(x, y + radius);
  c.lineTo(x - radius, y);
  c.closePath();
}

/** @param {Context} c @param {Scene} scene @param {Camera} camera @param {boolean} shards */
function paintCells(c, scene, camera, shards) {
  const [tint, ink] = isDark() ? ['0.72 0.13', '0.6 0.05'] : ['0.68 0.14', '0.55 0.06'];
  c.font = `10px ${getComputedStyle(c.canvas).fontFamily}`;
  for (const cell of scene.cells) {
    const [left, top] = [Math.round(camera.screenX(cell.west)), Math.round(camera.screenY(cell.north))];
    const [width, height] = [Math.round(camera.screenX(cell.east)) - left, Math.round(camera.screenY(cell.south)) - top];
    const [hue, gap] = [255 + cell.shard * goldenAngle, width > 60 ? 2 : 1];
    c.fillStyle = shards ? `oklch(${tint} ${hue} / 0.085)` : `oklch(${ink} 255 / 0.06)`; // a plain grid still shows the map move
    c.fillRect(left, top, width - gap, height - gap);
    if (shards && width > 100) {
      c.fillStyle = `oklch(${ink} ${hue} / 0.8)`;
      c.fillText(`shard ${cell.shard}`, left + 7, top + 15);
    }
  }
}

/** @param {Context} c @param {Scene} scene @param {Camera} camera @param {number} radius */
function paintRoutes(c, scene, camera, radius) {
  const laterLegs = scene.stops.length <= mostLegs;
  const share = mostLegs / Math.max(1, scene.workers.filter((w) => w.figure === 1).length);
  c.lineWidth = Math.min(1, radius * 0.45) + (radius > 4 ? 0.5 : 0);
  for (const worker of scene.workers) {
    // By id, so that the same routes show from one frame to the next.
    if (share < 1 && worker.stops.length > 0 && rank(worker.id) > share) continue;
    /** @type {Mark} */
    let from = worker;
    for (const stop of worker.stops) {
      c.globalAlpha = (from === worker ? 0.55 : 0.18) * (scene.size > crowd ? 0.5 : 1);
      c.strokeStyle = stop.figure > 1 ? palette.crew : palette.travelling;
      leg(c, camera, from, stop);
      if (!laterLegs) break;
      from = stop;
    }
  }
  c.globalAlpha = 1;
}

/** From 0 to 1, by FNV-1a. @param {string} id */
function rank(id) {
  let hash = 0x811c9dc5;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
  return (hash >>> 0) / 2 ** 32;
}

/** @param {Context} c @param {Camera} camera @param {{x: number, y: number}} from @param {{x: number, y: number}} to */
export function leg(c, camera, from, to) {
  if (camera.earth && Math.abs(to.x - from.x) > 180) return; // it goes round the back
  c.beginPath();
  c.moveTo(camera.screenX(from.x), camera.screenY(from.y));
  c.lineTo(camera.screenX(to.x), camera.screenY(to.y));
  c.stroke();
}
