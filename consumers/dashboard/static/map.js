// The map: a scene, a camera, and when to draw.
//
// There are two canvases. While the camera moves over a crowded scene, the lower one is
// only slid and stretched, which costs nothing, and it is painted again once the camera rests.

import { Camera, clamp } from './camera.js';
import { byId, freshContext, prefersStillness } from './dom.js';
import { brief, count } from './format.js';
import { glide, isEmpty, sceneOf } from './frame.js';
import { watchGestures, zoomStep } from './gestures.js';
import { showsShards } from './legend.js';
import { find, Flashes, paintSelection } from './overlay.js';
import { crowd, paint } from './paint.js';
import { Picker } from './picker.js';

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
  /** @type {Frame | null} the latest that had anyone in it */
  #frame = null;
  /** @type {'home' | 'whole' | null} which of the frame's boxes the camera follows; none once the reader has steered */
  #following = 'home';
  /** @type {Subject | null} */
  #selected = null;
  /** @type {Mark | undefined} */
  #selectedMark;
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
    const picker = new Picker(this.#camera, () => this.#scene, onPick);
    const steer = () => {
      this.#following = null;
      picker.close();
      this.#wake();
    };
    const home = () => this.#follow('whole');
    watchGestures(this.#above, this.#camera, {
      steer, home, hover: (at) => picker.hover(at), tap: (x, y, reach) => picker.tap(x, y, reach), list: () => picker.listMiddle(),
    });
    byId('zoom-home').addEventListener('click', home);
    byId('notice-action').addEventListener('click', () => this.#follow(this.#following === 'whole' ? 'home' : 'whole'));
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
    return this.#frame && this.#camera.box(margin);
  }

  /** @param {Frame} frame @param {Entry[]} news */
  show(frame, news) {
    if (!this.#frame) this.#resize(); // a frame can come before the browser has first reported a size
    if (!isEmpty(frame)) {
      const first = !this.#frame || this.#camera.earth !== frame.earth;
      [this.#frame, this.#camera.earth] = [frame, frame.earth];
      // The frame's points are on its own side of the antimeridian, so the camera must start there.
      if (first) this.#camera.jump({ ...this.#camera.framing(frame.home), x: (frame.home[0] + frame.home[2]) / 2 });
      else if (this.#following) this.#keepInView(frame[this.#following]);
    }
    this.#scene = sceneOf(frame, this.#scene.size > crowd ? [] : this.#scene.workers);
    this.#shownAt = performance.now();
    this.#flashes.add(news.filter((entry) => entry.kind !== 'conflict' || showsShards()), glideMs / 2);
    this.#showNotice(frame);
    this.select(this.#selected);
    this.repaint();
  }

  /** @param {Subject | null} subject */
  select(subject) {
    this.#selected = subject;
    this.#selectedMark = subject ? (find(this.#scene, subject) ?? this.#standIn(subject)) : undefined;
    this.#wake();
  }

  /** @param {Subject} subject */
  draws(subject) {
    return Boolean(find(this.#scene, subject));
  }

  /** A mark for what the scene lacks, such as a task that has ended. @param {Subject} subject @returns {Mark | undefined} */
  #standIn({ id, at }) {
    const [x, y] = at ? this.#camera.world(at) : [];
    return x === undefined || y === undefined ? undefined : { id, x, y, figure: 0 };
  }

  /** Flies to a subject, if its place is known. @param {Subject} subject */
  approach(subject) {
    const camera = this.#camera;
    this.select(subject);
    if (!this.#selectedMark) return;
    const { x, y } = this.#selectedMark;
    const acrossKm = camera.kmPerPixel * Math.min(camera.width, camera.height);
    camera.fly({ x, y, scale: camera.pose.scale * Math.max(1, acrossKm / closeUpKm) });
    this.#following = null;
    this.#wake();
  }

  repaint() {
    this.#stale = true;
    this.#wake();
  }

  /** @param {'home' | 'whole'} box */
  #follow(box) {
    this.#following = box;
    if (this.#frame) this.#camera.fly(this.#camera.framing(this.#frame[box]));
    this.#wake();
  }

  /** Says what the map leaves out. @param {Frame} frame */
  #showNotice(frame) {
    const strays = frame.home.join() !== frame.whole.join();
    let [text, action] = ['', ''];
    if (isEmpty(frame)) {
      text = 'No workers or tasks just now. Send some with “muster send”, or post them to /v1/events.';
    } else {
      if (frame.shown < 1) text = `Showing about ${count(Math.max(1, 100 * frame.shown))}% of the points here. Zoom in for all. `;
      if (strays && this.#following === 'whole') action = 'Back to where most are';
      if (strays && this.#following === 'home') [text, action] = [`${text}Some workers or tasks are far outside this view.`, 'Show all'];
    }
    byId('notice-text').textContent = text;
    Object.assign(byId('notice-action'), { textContent: action, hidden: !action });
    byId('notice').hidden = !text && !action;
  }

  /** Until the reader steers, the camera follows a market that outgrows the screen. @param {Frame['home']} home */
  #keepInView(home) {
    const [now, fit] = [this.#camera.pose, this.#camera.framing(home)];
    const [west, south, east, north] = this.#camera.box(1);
    const turns = fit.x - (home[0] + home[2]) / 2; // of the earth, between the frame's longitudes and the camera's
    const cutOff = home[0] + turns < west || home[1] < south || home[2] + turns > east || home[3] > north;
    const offCentre = (Math.hypot(fit.x - now.x, fit.y - now.y) * now.scale) / Math.min(this.#camera.width, this.#camera.height);
    if (cutOff || offCentre > 0.25) this.#camera.fly(fit);
  }

  #resize() {
    const camera = this.#camera;
    [camera.width, camera.height] = [Math.max(1, this.#above.clientWidth), Math.max(1, this.#above.clientHeight)];
    if (this.#frame && this.#following) camera.jump(camera.framing(this.#frame[this.#following]));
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
      paint(freshContext(this.#below), scene, camera, showsShards());
      this.#below.style.transform = '';
      this.#painted = camera.pose;
      this.#stale = share < 1 && scene.workers.some(({ from, to }) => Math.hypot(to[0] - from[0], to[1] - from[1]) * camera.pose.scale > 0.5);
    }
    this.#paintOverlay(now);
    if (moving && this.#frame) showScale(camera.kmPerPixel);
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
