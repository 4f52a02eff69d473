// Finding a worker or a task by its id.

import { get } from './api.js';
import { byId, element } from './dom.js';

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
    list.replaceChildren(...found.map((subject) => {
      const button = element('button', '', element('bdi', '', subject.id), element('span', '', subject.at ? subject.kind : `look up as a ${subject.kind}`));
      button.addEventListener('click', () => choose(subject));
      return button;
    }));
    list.hidden = found.length === 0;
    return found;
  };

  input.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(suggest, pauseMs);
  });
  input.addEventListener('keydown', async (event) => {
    if (event.key !== 'Enter') return;
    const [first] = await suggest();
    if (first) choose(first);
  });
  document.addEventListener('pointerdown', (event) => {
    if (!(event.target instanceof Element && event.target.closest('search'))) list.hidden = true;
  });
  document.addEventListener('keydown', (event) => navigate(event, input, list));
}

/** What is on the map, and then the text itself, which may name a task that has ended. @param {string} text @returns {Promise<Subject[]>} */
async function candidates(text) {
  if (!text) return [];
  const found = /** @type {Subject[]} */ (await get(`v1/map/search?q=${encodeURIComponent(text)}`).catch(() => []));
  return found.some(({ id }) => id === text) ? found : [...found, { kind: 'task', id: text }, { kind: 'worker', id: text }];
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
