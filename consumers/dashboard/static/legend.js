// The legend's counts, the switch for shards and conflicts, and the page that explains the rest.

import { byId } from './dom.js';
import { count } from './format.js';
import { doing } from './frame.js';
import { recall, remember } from './storage.js';

/** @import { Frame } from './frame.js' */

const shards = /** @type {HTMLInputElement} */ (byId('show-shards'));

/** Whether the reader wants to see how the market is divided. */
export const showsShards = () => shards.checked;

/** @param {() => void} layerChanged */
export function watchLegend(layerChanged) {
  shards.checked = recall(() => localStorage, 'muster.shards') === 'shown';
  shards.addEventListener('change', () => {
    remember(() => localStorage, 'muster.shards', shards.checked ? 'shown' : '');
    layerChanged();
  });
  const help = /** @type {HTMLDialogElement} */ (byId('help'));
  byId('help-open').addEventListener('click', () => help.showModal());
  byId('help-close').addEventListener('click', () => help.close());
}

/** @param {Frame['counts']} counts */
export function showCounts({ workers, ...tasks }) {
  doing.forEach((name, i) => (byId(`count-${name}`).textContent = count(workers[i])));
  for (const [name, n] of Object.entries(tasks)) byId(`count-${name}`).textContent = count(n);
}
