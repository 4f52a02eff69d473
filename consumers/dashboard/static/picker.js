// Pointing at marks: the tip under the mouse, and the list for marks that lie on one spot.

import { clamp } from './camera.js';
import { byId, choice, element } from './dom.js';
import { count } from './format.js';
import { doing, nameOf } from './frame.js';

/** @import { Camera } from './camera.js' */
/** @import { Subject } from './dom.js' */
/** @import { Mark, Scene } from './frame.js' */
/** @typedef {{subject: Subject, note: string, mark: Mark, x: number, y: number, pixels: number}} Found on the screen, so far from the pointer */

const sameSpotPixels = 4;
const mousePixels = 12;
const mostListed = 100;
const mostNearMiddle = 10;

export class Picker {
  #list = byId('spot');
  #camera;
  #scene;
  #onPick;

  /** @param {Camera} camera @param {() => Scene} scene @param {(subject: Subject | null) => void} onPick */
  constructor(camera, scene, onPick) {
    this.#camera = camera;
    this.#scene = scene;
    this.#onPick = onPick;
    document.addEventListener('pointerdown', (event) => {
      if (!(event.target instanceof Node && this.#list.contains(event.target))) this.close();
    });
    this.#list.addEventListener('keydown', (event) => {
      const next = { ArrowDown: document.activeElement?.nextElementSibling, ArrowUp: document.activeElement?.previousElementSibling }[event.key];
      if (event.key !== 'Escape' && !event.key.startsWith('Arrow')) return;
      event.preventDefault();
      event.stopPropagation(); // or Escape would close the panel too
      if (next instanceof HTMLElement) next.focus();
      if (event.key === 'Escape') this.close();
    });
  }

  /** @param {number} x @param {number} y @param {number} reach */
  tap(x, y, reach) {
    const found = this.#onSpot(x, y, reach);
    if (found.length > 1) this.#offer(found, x, y);
    else this.#onPick(found[0]?.subject ?? null);
  }

  /** For the keyboard, which has no pointer. */
  listMiddle() {
    const { width, height } = this.#camera;
    const found = this.#near(width / 2, height / 2, Math.hypot(width, height) / 2).slice(0, mostNearMiddle);
    if (found.length > 0) this.#offer(found, width / 2, height / 2);
  }

  /** @param {[number, number] | null} at */
  hover(at) {
    const tip = byId('tip');
    const [first, ...others] = at && this.#list.hidden ? this.#onSpot(...at, mousePixels) : [];
    byId('map').classList.toggle('pointing', Boolean(first));
    tip.hidden = !first;
    if (!at || !first) return;
    tip.replaceChildren(element('bdi', '', first.subject.id), element('span', '', others.length > 0 ? `and ${count(others.length)} more` : first.note));
    tip.style.left = `${clamp(at[0] - tip.offsetWidth / 2, 4, this.#camera.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${at[1] > 48 ? at[1] - 40 : at[1] + 20}px`;
  }

  close() {
    if (this.#list.contains(document.activeElement)) byId('map').focus({ preventScroll: true });
    this.#list.hidden = true;
  }

  /** @param {Found[]} found @param {number} x @param {number} y */
  #offer(found, x, y) {
    const list = this.#list;
    const rows = found.slice(0, mostListed).map(({ subject, note }) => choice(subject, note, () => {
      this.close();
      this.#onPick(subject);
    }));
    const rest = found.length - rows.length;
    list.replaceChildren(...rows, ...(rest > 0 ? [element('p', '', `and ${count(rest)} more, which a search will find`)] : []));
    [list.hidden, byId('tip').hidden] = [false, true];
    list.style.left = `${clamp(x + 16, 4, this.#camera.width - list.offsetWidth - 4)}px`;
    list.style.top = `${clamp(y + 16, 4, this.#camera.height - list.offsetHeight - 4)}px`;
    rows[0].focus({ preventScroll: true });
  }

  /** The nearest mark and those that it hides. A worker alone on its own stop stands for both. @param {number} x @param {number} y @param {number} reach */
  #onSpot(x, y, reach) {
    const near = this.#near(x, y, reach + sameSpotPixels);
    const found = near.filter((f) => near[0].pixels <= reach && Math.hypot(f.x - near[0].x, f.y - near[0].y) <= sameSpotPixels);
    const worker = found.find((f) => f.subject.kind === 'worker');
    const stop = this.#scene().workers.find((w) => w === worker?.mark)?.stops[0];
    return worker && found.length === 2 && found.some((f) => f.mark === stop) ? [worker] : found;
  }

  /** The marks within reach of a pixel, the nearest first. @param {number} px @param {number} py @param {number} reach */
  #near(px, py, reach) {
    /** @type {Found[]} */
    const found = [];
    /** @param {Mark[]} marks @param {Subject['kind']} kind @param {(figure: number) => string} note */
    const consider = (marks, kind, note) => {
      for (const mark of marks) {
        const [x, y] = [this.#camera.screenX(mark.x), this.#camera.screenY(mark.y)];
        const pixels = Math.hypot(x - px, y - py);
        if (pixels <= reach) found.push({ subject: { kind, id: mark.id }, note: `${kind}, ${note(mark.figure)}`, mark, x, y, pixels });
      }
    };
    const scene = this.#scene();
    consider(scene.pending, 'task', () => 'pending');
    consider(scene.workers, 'worker', (figure) => nameOf[doing[figure]]);
    consider(scene.stops, 'task', (crew) => (crew > 1 ? `crew of ${crew}` : 'assigned'));
    return found.sort((a, b) => a.pixels - b.pixels);
  }
}
