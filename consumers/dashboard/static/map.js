// The map: a scene, a camera, and when to draw.
//
// There are two canvases. While the camera moves over a crowded scene, the lower one is
// only slid and stretched, which costs nothing, and it is painted again once the camera rests.

import { Camera, clamp } from './camera.js';
import { byId, element, freshContext, prefersStillness } from './dom.js';
import { brief } from './format.js';
import { doing, glide, isEmpty, sceneOf } from './frame.js';
import { watchGestures, zoomStep } from './gestures.js';
import { find, Flashes, paintSelection } from './overlay.js';
import { crowd, paint } from './paint.js';

/** @import { Box } from './camera.js' */
/** @import { Subject } from './dom.js' */
/** @import { Entry, Frame, Mark, Scene } from './frame.js' */

const restMs = 120;
const glideMs = 1100;
const margin = 1.5; // a frame covers this many screens across, so that a short pan finds its points
const closeUpKm = 14;

export class LiveMap {
  #camera = new Camera();
  #flashes = new Flashes();
  #below = /** @type {HTMLCanvasElement} */ (byId('scene'));
  #above = /** @type {HTMLCanvasElement} */ (byId('map'));
  /** @type {Scene} */
  #scene = { cells: [], workers: [], pending: [], stops: [], size: 0 };
  /** @type {Box | null} null until the market has anyone in it */
  #home = null;
  /** @type {Subject | null} */
  #selected = null;
  /** @type {Mark | undefined} */
  #selectedMark;
  #steered = false;
  #stale = true;
  #scheduled = false;
  #overlayBlank = true;
  #shownAt = 0;
  #movedAt = 0;
  #seen = this.#camera.pose;
  #painted = this.#camera.pose;
  #rested = this.#camera.pose;
  #onRest;

  /** @param {(subject: Subject | null) => void} onPick @param {() => void} onRest called when the camera has moved and stopped */
  constructor(onPick, onRest) {
    this.#onRest = onRest;
    const steer = () => {
      this.#steered = true;
      this.#wake();
    };
    const home = () => {
      if (this.#home) this.#camera.fly(this.#camera.framing(this.#home));
      this.#steered = false;
      this.#wake();
    };
    watchGestures(this.#above, this.#camera, {
      steer, home, hover: (at) => this.#hover(at), tap: (x, y, reach) => onPick(this.#pick(x, y, reach)?.subject ?? null),
    });
    byId('zoom-home').addEventListener('click', home);
    for (const [id, factor] of Object.entries({ 'zoom-in': zoomStep, 'zoom-out': 1 / zoomStep })) {
      byId(id).addEventListener('click', () => {
        this.#camera.fly(this.#camera.zoomed(factor));
        steer();
      });
    }
    new ResizeObserver(() => this.#resize()).observe(this.#above);
  }

  /** What the next frame should cover; null leaves it to the gateway. */
  get wanted() {
    return this.#home && this.#camera.box(margin);
  }

  /** @param {Frame} frame @param {Entry[]} news */
  show(frame, news) {
    if (!this.#home) this.#resize(); // a frame can come before the browser has first reported a size
    if (!isEmpty(frame)) {
      const first = !this.#home || this.#camera.earth !== frame.earth;
      [this.#home, this.#camera.earth] = [frame.home, frame.earth];
      // The frame's points are on its own side of the antimeridian, so the camera must start there.
      if (first) this.#camera.jump({ ...this.#camera.framing(frame.home), x: (frame.home[0] + frame.home[2]) / 2 });
      else if (!this.#steered) this.#keepInView(frame.home);
    }
    this.#scene = sceneOf(frame, this.#scene.size > crowd ? [] : this.#scene.workers);
    this.#shownAt = performance.now();
    this.#flashes.add(news, glideMs / 2);
    this.select(this.#selected);
    this.repaint();
  }

  /** @param {Subject | null} subject */
  select(subject) {
    this.#selected = subject;
    this.#selectedMark = subject ? find(this.#scene, subject) : undefined;
    this.#wake();
  }

  /** Flies to a subject, if its place is known. @param {Subject} subject */
  approach(subject) {
    const camera = this.#camera;
    const mark = find(this.#scene, subject);
    const [x, y] = mark ? [mark.x, mark.y] : subject.at ? camera.world(subject.at) : [];
    if (x === undefined || y === undefined) return;
    const acrossKm = camera.kmPerPixel * Math.min(camera.width, camera.height);
    camera.fly({ x, y, scale: camera.pose.scale * Math.max(1, acrossKm / closeUpKm) });
    this.#steered = true;
    this.#wake();
  }

  repaint() {
    this.#stale = true;
    this.#wake();
  }

  /** Until the reader steers, the camera follows a market that outgrows the screen. @param {Box} home */
  #keepInView(home) {
    const [now, fit] = [this.#camera.pose, this.#camera.framing(home)];
    const offCentre = (Math.hypot(fit.x - now.x, fit.y - now.y) * now.scale) / Math.min(this.#camera.width, this.#camera.height);
    if (offCentre > 0.25 || fit.scale < 0.8 * now.scale) this.#camera.fly(fit);
  }

  #resize() {
    const camera = this.#camera;
    [camera.width, camera.height] = [Math.max(1, this.#above.clientWidth), Math.max(1, this.#above.clientHeight)];
    if (this.#home && !this.#steered) camera.jump(camera.framing(this.#home));
    this.repaint();
  }

  #wake() {
    if (!this.#scheduled) requestAnimationFrame((now) => this.#draw(now));
    this.#scheduled = true;
  }

  /** @param {number} now */
  #draw(now) {
    const [camera, scene] = [this.#camera, this.#scene];
    this.#scheduled = false;
    camera.advance(now);
    if (camera.pose !== this.#seen) [this.#seen, this.#movedAt, this.#stale] = [camera.pose, now, true];
    const moving = now - this.#movedAt < restMs;
    const crowded = scene.size > crowd;
    const share = crowded || prefersStillness() ? 1 : clamp((now - this.#shownAt) / glideMs, 0, 1);
    if (crowded && moving) {
      this.#slide();
    } else if (this.#stale) {
      glide(scene, share);
      paint(freshContext(this.#below), scene, camera);
      this.#below.style.transform = '';
      this.#painted = camera.pose;
      this.#stale = share < 1 && scene.workers.some(({ from, to }) => Math.hypot(to[0] - from[0], to[1] - from[1]) * camera.pose.scale > 0.5);
    }
    this.#paintOverlay(now);
    if (moving && this.#home) showScale(camera.kmPerPixel);
    if (!moving && this.#rested !== camera.pose) {
      this.#rested = camera.pose;
      this.#onRest();
    }
    if (moving || camera.flying || this.#stale || this.#flashes.active) this.#wake();
  }

  /** @param {number} now */
  #paintOverlay(now) {
    const blank = !this.#flashes.active && !this.#selectedMark;
    if (blank && this.#overlayBlank) return;
    this.#overlayBlank = blank;
    const c = freshContext(this.#above);
    this.#flashes.paint(c, this.#camera, now);
    if (this.#selectedMark) paintSelection(c, this.#camera, this.#scene, this.#selectedMark);
  }

  #slide() {
    const [camera, was] = [this.#camera, this.#painted];
    const left = camera.screenX(was.x - camera.width / 2 / was.scale);
    const top = camera.screenY(was.y + camera.height / 2 / was.scale);
    this.#below.style.transform = `translate(${left}px, ${top}px) scale(${camera.pose.scale / was.scale})`;
  }

  /** The mark nearest a pixel. A worker wins over the stop that it stands on. @param {number} x @param {number} y @param {number} reach */
  #pick(x, y, reach) {
    /** @type {{subject: Subject, note: string} | undefined} */
    let best;
    /** @param {Mark[]} marks @param {Subject['kind']} kind @param {(figure: number) => string} note */
    const consider = (marks, kind, note) => {
      for (const mark of marks) {
        const pixels = Math.hypot(this.#camera.screenX(mark.x) - x, this.#camera.screenY(mark.y) - y);
        if (pixels < reach - 0.5) [reach, best] = [pixels, { subject: { kind, id: mark.id }, note: note(mark.figure) }];
      }
    };
    consider(this.#scene.pending, 'task', () => 'pending');
    consider(this.#scene.workers, 'worker', (figure) => doing[figure]);
    consider(this.#scene.stops, 'task', (crew) => (crew > 1 ? `crew of ${crew}` : 'assigned'));
    return best;
  }

  /** @param {[number, number] | null} at */
  #hover(at) {
    const tip = byId('tip');
    const found = at && this.#pick(...at, 12);
    this.#above.classList.toggle('pointing', Boolean(found));
    tip.hidden = !found;
    if (!found) return;
    tip.replaceChildren(element('bdi', '', found.subject.id), element('span', '', found.note));
    tip.style.left = `${clamp(at[0] - tip.offsetWidth / 2, 4, this.#camera.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${at[1] > 48 ? at[1] - 40 : at[1] + 20}px`;
  }
}

/** @param {number} kmPerPixel */
function showScale(kmPerPixel) {
  const longestKm = 120 * kmPerPixel;
  const power = 10 ** Math.floor(Math.log10(longestKm));
  const km = power * ([5, 2].find((n) => n * power <= longestKm) ?? 1);
  const bar = byId('scale');
  bar.textContent = km < 1 ? `${brief(km * 1000)} m` : `${brief(km)} km`;
  bar.style.width = `${km / kmPerPixel}px`;
}
