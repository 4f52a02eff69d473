// The panel for one task or worker: its explanation, or its plan.

import { get, Refusal } from './api.js';
import { byId, element, link, prose } from './dom.js';
import { clock, withLocalTimes, words } from './format.js';
import { nameOf } from './frame.js';

/** @import { Select, Subject } from './dom.js' */

/**
 * What GET /v1/tasks/{id} and /v1/workers/{id} give.
 * @typedef {object} Answer
 * @property {string} status
 * @property {string} [reason]
 * @property {string[]} [story]
 * @property {string[]} [crew]
 * @property {Record<string, number>} [position]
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
  /** @type {Element | null} what had the focus when the panel opened */
  #opener = null;
  /** @type {Select | undefined} */
  #located;
  #select;

  /** @param {Select} select @param {() => void} close */
  constructor(select, close) {
    this.#select = select;
    byId('detail-close').addEventListener('click', close);
    document.addEventListener('keydown', (event) => {
      if (event.key === 'Escape' && this.#subject && !document.querySelector('dialog[open]')) close();
    });
  }

  /** @param {Subject | null} subject @param {Select} [located] is given the subject with its place, if the answer has one */
  open(subject, located) {
    const panel = byId('detail');
    const hadFocus = panel.contains(document.activeElement);
    if (subject && !hadFocus) this.#opener = document.activeElement;
    [this.#subject, this.#located, this.#dueAt, this.#shown] = [subject && { ...subject }, located, 0, ''];
    panel.hidden = !subject;
    if (!subject && (hadFocus || document.activeElement === document.body)) this.#returnFocus();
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
    this.#fill(typeof answer === 'string' ? [element('p', '', ...prose(answer))] : this.#describe(subject, answer));
    const at = typeof answer === 'string' ? undefined : placeOf(answer);
    if (at) this.#located?.({ ...subject, at });
    this.#located = undefined;
  }

  /** The feed may have dropped the link that opened the panel, and then the map takes the focus. */
  #returnFocus() {
    const opener = this.#opener;
    if (opener instanceof HTMLElement && opener !== document.body && opener.checkVisibility()) opener.focus();
    else byId('map').focus({ preventScroll: true });
  }

  /** Changes the panel only if its text has changed, and keeps the focus on the same link. @param {HTMLElement[]} parts */
  #fill(parts) {
    const text = parts.map((part) => part.textContent).join('\n');
    if (text === this.#shown) return;
    this.#shown = text;
    const body = byId('detail-body');
    const focused = body.contains(document.activeElement) ? document.activeElement?.getAttribute('data-subject') : null;
    body.replaceChildren(...parts);
    if (focused) ([...body.querySelectorAll('button')].find((b) => b.dataset.subject === focused) ?? byId('detail')).focus({ preventScroll: true });
  }

  /** @param {Subject} subject @param {Answer} answer */
  #describe(subject, { status, reason, story = [], crew = [], stops = [], terms = {} }) {
    // The API calls a worker who is on the way "assigned".
    const state = subject.kind === 'worker' && status === 'assigned' ? nameOf.travelling : status;
    const badge = element('span', 'badge', words(reason ? `${state} · ${reason}` : state));
    badge.dataset.tone = status;
    const worker = (/** @type {string} */ id) => link({ kind: 'worker', id }, this.#select);
    const plan = stops.map((stop, i) => {
      const mates = stop.crew.filter((id) => id !== subject.id).flatMap((id, k) => [k ? ' ' : ' with ', worker(id)]);
      return element('li', '', element('span', '', `${i + 1}. `), link({ kind: 'task', id: stop.task }, this.#select),
        element('p', 'names', `${clock(stop.start)} to ${clock(stop.end)}`, ...mates));
    });
    const named = Object.entries(terms).filter(([key]) => !shownElsewhere.has(key));
    return [
      badge,
      ...section('What happened', 'story', story.map((sentence) => element('li', '', ...prose(withLocalTimes(sentence))))),
      ...section('Crew', 'crew', crew.map((id) => element('li', '', worker(id)))),
      ...section('Plan', 'plan', plan),
      ...section('Meta', 'rows', Object.entries(terms.meta ?? {}).map(([key, value]) => row(key, [element('bdi', '', String(value))]))),
      ...section('Terms', 'rows', named.map(([key, value]) => row(words(key), prose(spell(value))))),
    ];
  }
}

/** A worker's position, or a task's place. @param {Answer} answer @returns {[number, number] | undefined} */
function placeOf({ position, terms = {} }) {
  const { lon, lat, x = lon, y = lat } = position ?? terms;
  return typeof x === 'number' && typeof y === 'number' ? [x, y] : undefined;
}

/** @param {string} title @param {string} className @param {HTMLElement[]} items */
function section(title, className, items) {
  return items.length > 0 ? [element('h3', '', title), element('ol', className, ...items)] : [];
}

/** @param {string} name @param {(Node | string)[]} value */
function row(name, value) {
  return element('li', '', element('bdi', '', name), element('span', '', ...value));
}

/** @param {unknown} value @returns {string} */
function spell(value) {
  if (Array.isArray(value)) return value.join(', ');
  if (value && typeof value === 'object') return Object.entries(value).map(([name, n]) => `${name} ${n}`).join(', ');
  return withLocalTimes(String(value));
}
