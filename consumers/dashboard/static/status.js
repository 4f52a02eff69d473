// Whether what the page shows is current: the badge in the header, and the warning over the map.

import { byId } from './dom.js';
import { clock, count, duration } from './format.js';

/** @import { Frame } from './frame.js' */
/** @typedef {{state: 'live' | 'idle' | 'waiting' | 'stalled', label: string, warning?: string}} Status */

const patienceMs = 3000; // for the gateway's answer
const graceMs = 5000; // for a round that is due; a large one takes a while
const quietMs = 10_000;

/** When the last frame came, by the wall's clock; 0 before the first. */
let heardAt = 0;

/** @param {Status} status */
export function showStatus({ state, label, warning = '' }) {
  const badge = byId('status');
  badge.dataset.state = byId('warning').dataset.state = state;
  if (badge.textContent !== label) badge.textContent = label; // a screen reader says every change
  Object.assign(byId('warning'), { textContent: warning, hidden: !warning });
}

/** @param {Frame} frame */
export function showStatusOf(frame) {
  heardAt = Date.now();
  showStatus(statusOf(frame));
}

/** @param {string} cause */
export function showFailure(cause) {
  showStatus({ state: 'waiting', label: 'Reconnecting', warning: `Trying again: ${cause}.${age()}` });
}

/** Says so if an answer is slow to come, long before the request gives up. @template T @param {Promise<T>} answer */
export function watched(answer) {
  const timer = setTimeout(() => showStatus({ state: 'waiting', label: 'No answer', warning: `The gateway is not answering.${age()}` }), patienceMs);
  return answer.finally(() => clearTimeout(timer));
}

const age = () => (heardAt ? ` This is the market as it was at ${clock(heardAt)}.` : '');

/** @param {Frame} frame @returns {Status} */
function statusOf(frame) {
  if (frame.replay) return { state: 'idle', label: 'Replay' };
  const lag = frame.series.at(-1)?.lag ?? 0;
  if (frame.overdueMs > graceMs) {
    const waiting = lag > 0 ? `, and ${count(lag)} ${lag === 1 ? 'event is' : 'events are'} waiting` : '';
    const warning = `A round has been overdue for ${duration(frame.overdueMs)}${waiting}. Check that the router, matchers and reconciler are running, or run “muster doctor”.`;
    return { state: 'stalled', label: 'Stalled', warning };
  }
  if (frame.round > 0 && frame.quietMs < quietMs + frame.roundMs) return { state: 'live', label: 'Live' };
  // A market with nothing to decide holds no rounds, so nothing shows whether it could.
  return { state: 'idle', label: lag > 0 || frame.overdueMs > 0 ? 'Round due' : 'Live, idle' };
}
