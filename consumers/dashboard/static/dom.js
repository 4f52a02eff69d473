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
  const button = element('button', 'link', element('bdi', '', subject.id));
  button.dataset.subject = `${subject.kind} ${subject.id}`;
  button.addEventListener('click', () => select(subject));
  return button;
}

/** A row in a list of tasks and workers to choose from. @param {Subject} subject @param {string} note @param {Select} select */
export function choice(subject, note, select) {
  const button = element('button', '', element('bdi', '', subject.id), element('span', '', note));
  button.addEventListener('click', () => select(subject));
  return button;
}

// A word with a letter that runs from right to left, or with a mark that changes direction.
const rightToLeftWord = String.raw`[^ ]*[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufeff\u{10800}-\u{10fff}\u{1e800}-\u{1efff}\u200f\u202a-\u202e\u2066-\u2069][^ ]*`;
const rightToLeftName = new RegExp(`(?<=^| )(${rightToLeftWord}(?:(?<!,) ${rightToLeftWord})*(?<![,.:;]))`, 'u');

/**
 * English text in which each right-to-left name is set apart, so that it cannot reorder what is around it.
 * @param {string} text
 */
export function prose(text) {
  return text.split(rightToLeftName).map((part, i) => (i % 2 ? element('bdi', '', part) : part));
}

/** Whether the page is in one column, with the panel as a sheet over its foot. page.css has the same width. */
export const isNarrow = () => matchMedia('(max-width: 820px)').matches;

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
