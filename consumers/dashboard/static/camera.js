// From places to pixels. The world is the plane itself, in kilometres, or the earth
// in Mercator's projection, in degrees, with longitudes running on past ±180.

import { prefersStillness } from './dom.js';

/** @typedef {[number, number, number, number]} Box west, south, east and north */
/** @typedef {{x: number, y: number, scale: number}} Pose the middle of the screen in the world, and pixels to its unit */

const radians = Math.PI / 180;
const kmPerDegree = 111.195;
const lastLatitude = 89.99;
const flightMs = 450;

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** @param {number} y a place's @param {boolean} earth */
export const project = (y, earth) => (earth ? Math.asinh(Math.tan(clamp(y, -lastLatitude, lastLatitude) * radians)) / radians : y);

export class Camera {
  earth = false;
  width = 1;
  height = 1;
  /** @type {Pose} replaced, never changed */
  pose = { x: 0, y: 0, scale: 1 };
  /** @type {{from: Pose, to: Pose, began: number} | null} */
  #flight = null;

  /** @param {number} x */
  screenX(x) {
    return (x - this.pose.x) * this.pose.scale + this.width / 2;
  }

  /** @param {number} y */
  screenY(y) {
    return (this.pose.y - y) * this.pose.scale + this.height / 2;
  }

  /** A place in the world, on the side of the antimeridian that is in view. @param {[number, number]} place @returns {[number, number]} */
  world([x, y]) {
    return [this.earth ? x - 360 * Math.round((x - this.pose.x) / 360) : x, project(y, this.earth)];
  }

  get flying() {
    return this.#flight !== null;
  }

  get kmPerPixel() {
    return (this.earth ? kmPerDegree / Math.cosh(this.pose.y * radians) : 1) / this.pose.scale;
  }

  /** What is in view. @param {number} grown 1 for the screen itself @returns {Box} */
  box(grown) {
    const { x, y, scale } = this.pose;
    const dx = (grown * this.width) / 2 / scale;
    const dy = (grown * this.height) / 2 / scale;
    if (!this.earth) return [x - dx, y - dy, x + dx, y + dy];
    const latitude = (/** @type {number} */ v) => Math.atan(Math.sinh(v * radians)) / radians;
    const [south, north] = [latitude(y - dy), latitude(y + dy)];
    return [x - Math.min(dx, 180), south < -lastLatitude ? -90 : south, x + Math.min(dx, 180), north > lastLatitude ? 90 : north];
  }

  /** The pose that shows a box. @param {Box} box @returns {Pose} */
  framing([west, south, east, north]) {
    const [low, high] = [project(south, this.earth), project(north, this.earth)];
    const [x] = this.world([(west + east) / 2, 0]);
    return { x, y: (low + high) / 2, scale: 0.9 * Math.min(this.width / (east - west), this.height / (high - low)) };
  }

  /** The pose that is closer by a factor, and keeps one pixel where it is. @param {number} factor @returns {Pose} */
  zoomed(factor, px = this.width / 2, py = this.height / 2) {
    const from = this.#flight?.to ?? this.pose;
    const { scale } = this.#bounded({ ...from, scale: from.scale * factor });
    const shift = 1 / from.scale - 1 / scale;
    return { x: from.x + (px - this.width / 2) * shift, y: from.y - (py - this.height / 2) * shift, scale };
  }

  /** The pose in which the map has slid by some pixels. @param {number} dx @param {number} dy @returns {Pose} */
  panned(dx, dy) {
    const { x, y, scale } = this.#flight?.to ?? this.pose;
    return { x: x - dx / scale, y: y + dy / scale, scale };
  }

  /** @param {Pose} pose */
  jump(pose) {
    this.#flight = null;
    this.pose = this.#bounded(pose);
  }

  /** @param {Pose} pose */
  fly(pose) {
    if (prefersStillness()) this.jump(pose);
    else this.#flight = { from: this.pose, to: this.#bounded(pose), began: performance.now() };
  }

  /** Moves a flight on. @param {number} now */
  advance(now) {
    if (!this.#flight) return;
    const { from, to, began } = this.#flight;
    const t = 1 - (1 - clamp((now - began) / flightMs, 0, 1)) ** 3;
    if (t === 1) this.jump(to);
    else this.pose = { x: from.x + (to.x - from.x) * t, y: from.y + (to.y - from.y) * t, scale: from.scale * (to.scale / from.scale) ** t };
  }

  /** @param {Pose} pose @returns {Pose} */
  #bounded({ x, y, scale }) {
    if (!this.earth) return { x, y, scale: clamp(scale, 1e-4, 1e4) };
    const edge = project(90, true);
    return { x, y: clamp(y, -edge, edge), scale: clamp(scale, this.width / 400, 1e6) };
  }
}
