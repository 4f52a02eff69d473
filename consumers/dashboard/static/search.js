// Finding a worker or a task by its id.

import { get } from './api.js';
import { byId, choice, element } from './dom.js';

/** @import { Select, Subject } from './dom.js' */

const pauseMs = 120;

/** @param {Select} select */
export function watchSearch(select) {
  const input = /** @type {HTMLInputElement} */ (byId('search'));
  const list = byId('matches');
  let timer = 0;

  /** @param {Subject} subject */
  const choose = (subject) => {
    clearTimeout(timer);
    byId('map').focus({ preventScroll: true });
    list.hidden = true;
    select(subject);
  };
  const suggest = async () => {
    const text = input.value.trim();
    const found = await candidates(text);
    if (text !== input.value.trim() || document.activeElement !== input) return [];
    list.replaceChildren(...(found ?? []).map(({ subject, note }) => choice(subject, note, choose)));
    if (!found?.length) list.append(element('p', '', found ? 'No worker or task has that in its id.' : 'The gateway does not answer.'));
    list.hidden = !text;
    return found ?? [];
  };

  input.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(suggest, pauseMs);
  });
  input.addEventListener('keydown', async (event) => {
    if (event.key !== 'Enter') return;
    const [first] = await suggest();
    if (first) choose(first.subject);
  });
  document.addEventListener('pointerdown', (event) => {
    if (!(event.target instanceof Element && event.target.closest('search'))) list.hidden = true;
  });
  document.addEventListener('keydown', (event) => navigate(event, input, list));
}

/** The best match first; null if there is no answer. @param {string} text */
async function candidates(text) {
  if (!text) return [];
  const found = /** @type {(Subject & {gone?: boolean})[] | null} */ (await get(`v1/map/search?q=${encodeURIComponent(text)}`).catch(() => null));
  return found && found.map(({ kind, id, at, gone }) => ({
    subject: { kind, id, at: gone ? undefined : at },
    note: gone ? `${kind}, ${kind === 'task' ? 'ended' : 'left'}` : kind,
  }));
}

/** @param {KeyboardEvent} event @param {HTMLInputElement} input @param {HTMLElement} list */
function navigate(event, input, list) {
  const stops = [input, ...list.querySelectorAll('button')];
  const at = stops.findIndex((stop) => stop === event.target);
  if (event.key === '/' && !(event.target instanceof HTMLInputElement)) {
    event.preventDefault();
    input.focus();
    input.select();
  } else if (event.key === 'Escape') {
    list.hidden = true;
  } else if (at >= 0 && !list.hidden && (event.key === 'ArrowDown' || event.key === 'ArrowUp')) {
    event.preventDefault();
    stops[at + (event.key === 'ArrowDown' ? 1 : -1)]?.focus();
  }
}
