// Building the page. Every string becomes a text node, so no id or meta can become markup.

/** @typedef {{kind: 'task' | 'worker', id: string, at?: [number, number]}} Subject */
/** @typedef {(subject: Subject) => void} Select */

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** A button that names a task or worker, and selects it. @param {Subject} subject @param {Select} select */
export function link(subject, select) {
  const button = element('button', 'link', subject.id);
  button.addEventListener('click', () => select(subject));
  return button;
}

/** Clears a canvas, sized to its box on this screen, for drawing in CSS pixels. @param {HTMLCanvasElement} canvas */
export function freshContext(canvas) {
  const ratio = Math.min(2, devicePixelRatio);
  const width = Math.round(canvas.clientWidth * ratio);
  const height = Math.round(canvas.clientHeight * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  context.reset();
  context.scale(ratio, ratio);
  return context;
}

const lessMotion = matchMedia('(prefers-reduced-motion: reduce)');

export const prefersStillness = () => lessMotion.matches;
