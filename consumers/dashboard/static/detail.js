// The panel for one task or worker: its explanation, or its plan.

import { get, Refusal } from './api.js';
import { byId, element, link } from './dom.js';
import { clock, withLocalTimes, words } from './format.js';

/** @import { Select, Subject } from './dom.js' */

/**
 * What GET /v1/tasks/{id} and /v1/workers/{id} give.
 * @typedef {object} Answer
 * @property {string} status
 * @property {string} [reason]
 * @property {string[]} [story]
 * @property {string[]} [crew]
 * @property {{task: string, start: string, end: string, crew: string[]}[]} [stops]
 * @property {Record<string, unknown>} [terms]
 */

const refreshMs = 1900;
const shownElsewhere = new Set(['type', 'id', 'time', 'meta']);

export class Detail {
  /** @type {Subject | null} */
  #subject = null;
  #dueAt = 0;
  #shown = '';
  #select;

  /** @param {Select} select @param {() => void} close */
  constructor(select, close) {
    this.#select = select;
    byId('detail-close').addEventListener('click', close);
    document.addEventListener('keydown', (event) => {
      if (event.key === 'Escape') close();
    });
  }

  /** @param {Subject | null} subject */
  open(subject) {
    [this.#subject, this.#dueAt, this.#shown] = [subject && { ...subject }, 0, ''];
    byId('detail').hidden = !subject;
    byId('detail-kind').textContent = subject?.kind ?? '';
    byId('detail-id').textContent = subject?.id ?? '';
    byId('detail-body').replaceChildren('Looking it up…');
    this.refresh();
  }

  async refresh() {
    const subject = this.#subject;
    if (!subject || performance.now() < this.#dueAt) return;
    this.#dueAt = Infinity;
    const answer = await get(`v1/${subject.kind}s/${encodeURIComponent(subject.id)}`).then(
      (found) => /** @type {Answer} */ (found),
      (error) => `No answer: ${error instanceof Refusal ? error.message : 'the gateway cannot be reached'}.`,
    );
    if (subject !== this.#subject) return;
    this.#dueAt = performance.now() + refreshMs;
    const parts = typeof answer === 'string' ? [element('p', '', answer)] : this.#describe(subject, answer);
    const text = parts.map((part) => part.textContent).join('\n');
    if (text !== this.#shown) byId('detail-body').replaceChildren(...parts); // or a selection of text would be lost
    this.#shown = text;
  }

  /** @param {Subject} subject @param {Answer} answer */
  #describe(subject, { status, reason, story = [], crew = [], stops = [], terms = {} }) {
    const badge = element('span', 'badge', words(reason ? `${status} · ${reason}` : status));
    badge.dataset.tone = status;
    const worker = (/** @type {string} */ id) => link({ kind: 'worker', id }, this.#select);
    const plan = stops.map((stop, i) => {
      const mates = stop.crew.filter((id) => id !== subject.id).flatMap((id, k) => [k ? ', ' : ' with ', worker(id)]);
      return element('li', '', element('span', '', `${i + 1}. `, link({ kind: 'task', id: stop.task }, this.#select)),
        element('span', '', `${clock(stop.start)} to ${clock(stop.end)}`, ...mates));
    });
    const named = Object.entries(terms).filter(([key]) => !shownElsewhere.has(key));
    return [
      badge,
      ...section('What happened', 'story', story.map((sentence) => element('li', '', withLocalTimes(sentence)))),
      ...section('Crew', 'rows', crew.map((id) => element('li', '', worker(id), element('span', '')))),
      ...section('Plan', 'rows', plan),
      ...section('Meta', 'rows', Object.entries(terms.meta ?? {}).map(([key, value]) => row(key, String(value)))),
      ...section('Terms', 'rows', named.map(([key, value]) => row(words(key), spell(value)))),
    ];
  }
}

/** @param {string} title @param {string} className @param {HTMLElement[]} items */
function section(title, className, items) {
  return items.length > 0 ? [element('h3', '', title), element('ol', className, ...items)] : [];
}

/** @param {string} name @param {string} value */
function row(name, value) {
  return element('li', '', element('span', '', name), element('span', '', value));
}

/** @param {unknown} value @returns {string} */
function spell(value) {
  if (Array.isArray(value)) return value.join(', ');
  if (value && typeof value === 'object') return Object.entries(value).map(([name, n]) => `${name} ${n}`).join(', ');
  return withLocalTimes(String(value));
}
