// Mouse, touch and keys on the map.

/** @import { Camera } from './camera.js' */

/**
 * @typedef {object} Listeners
 * @property {(x: number, y: number, reach: number) => void} tap
 * @property {(at: [number, number] | null) => void} hover
 * @property {() => void} steer the reader has moved the camera
 * @property {() => void} home
 * @property {() => void} list the reader wants to choose a mark by the keyboard
 */

const tapPixels = 6;
const keyPixels = 120;
export const zoomStep = 1.7;

/** @param {HTMLElement} map @param {Camera} camera @param {Listeners} on */
export function watchGestures(map, camera, on) {
  watchPointers(map, camera, on);
  map.addEventListener('wheel', (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    const rate = event.ctrlKey ? 0.01 : 0.002; // a trackpad's pinch comes as a small wheel with Ctrl
    camera.jump(camera.zoomed(Math.exp(-pixels * rate), event.offsetX, event.offsetY));
    on.steer();
  }, { passive: false });
  map.addEventListener('dblclick', (event) => {
    camera.fly(camera.zoomed(zoomStep, event.offsetX, event.offsetY));
    on.steer();
  });
  document.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || (event.target !== map && event.target !== document.body)) return;
    if (event.key === '0') on.home();
    if (event.key === 'Enter' && event.target === map) {
      event.preventDefault(); // or it would go on to press the first row
      on.list();
    }
    const pose = poseForKey(event.key, camera);
    if (!pose) return;
    event.preventDefault();
    camera.fly(pose);
    on.steer();
  });
}

/** @param {string} key @param {Camera} camera */
function poseForKey(key, camera) {
  switch (key) {
    case 'ArrowLeft': return camera.panned(keyPixels, 0);
    case 'ArrowRight': return camera.panned(-keyPixels, 0);
    case 'ArrowUp': return camera.panned(0, keyPixels);
    case 'ArrowDown': return camera.panned(0, -keyPixels);
    case '+': case '=': return camera.zoomed(zoomStep);
    case '-': return camera.zoomed(1 / zoomStep);
    default: return null;
  }
}

/** @param {HTMLElement} map @param {Camera} camera @param {Listeners} on */
function watchPointers(map, camera, on) {
  /** @type {Map<number, [number, number]>} */
  const down = new Map();
  let travelled = 0;
  const grip = () => {
    const [a, b = a] = [...down.values()];
    return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };
  map.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    map.setPointerCapture(event.pointerId);
    down.set(event.pointerId, [event.offsetX, event.offsetY]);
    travelled = down.size === 1 ? 0 : Infinity;
  });
  map.addEventListener('pointermove', (event) => {
    on.hover(down.size === 0 ? [event.offsetX, event.offsetY] : null);
    if (!down.has(event.pointerId)) return;
    const before = grip();
    down.set(event.pointerId, [event.offsetX, event.offsetY]);
    const after = grip();
    travelled += Math.hypot(after.x - before.x, after.y - before.y);
    if (travelled < tapPixels) return;
    camera.jump(camera.panned(after.x - before.x, after.y - before.y));
    if (before.spread > 0 && after.spread > 0) camera.jump(camera.zoomed(after.spread / before.spread, after.x, after.y));
    on.steer();
  });
  let reach = 0;
  map.addEventListener('pointerup', (event) => {
    down.delete(event.pointerId);
    reach = event.pointerType === 'touch' ? 24 : 12;
  });
  // A tap waits for its click, which would otherwise land on whatever the tap had opened under the finger.
  map.addEventListener('click', (event) => {
    if (travelled < tapPixels) on.tap(event.offsetX, event.offsetY, reach);
  });
  map.addEventListener('pointercancel', (event) => down.delete(event.pointerId));
  map.addEventListener('pointerleave', () => on.hover(null));
}
