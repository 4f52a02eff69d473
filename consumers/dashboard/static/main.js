// Wires the page together, and asks for frames.

import { askForToken, get, Refusal } from './api.js';
import { Charts } from './charts.js';
import { Detail } from './detail.js';
import { byId } from './dom.js';
import { Feed } from './feed.js';
import { count } from './format.js';
import { doing, isEmpty } from './frame.js';
import { LiveMap } from './map.js';
import { watchSearch } from './search.js';
import { watchTheme } from './theme.js';

/** @import { Subject } from './dom.js' */
/** @import { Frame } from './frame.js' */

const frameMs = 1000;
const shortestPauseMs = 200;
const longestRetryMs = 5000;

/** @type {Frame | undefined} */
let latest;
let hurry = () => {};

const map = new LiveMap(select, () => hurry());
const charts = new Charts();
const feed = new Feed(visit);
const detail = new Detail(visit, () => select(null));
watchSearch(visit);
watchTheme(() => {
  map.repaint();
  if (latest) charts.show(latest.series, latest.stepMs, !latest.replay);
});
document.addEventListener('visibilitychange', () => hurry());
follow();

/** @param {Subject | null} subject */
function select(subject) {
  map.select(subject);
  detail.open(subject);
}

/** @param {Subject} subject */
function visit(subject) {
  select(subject);
  map.approach(subject);
}

/** One request at a time, and none from a hidden tab. */
async function follow() {
  for (let failures = 0; ;) {
    const hurried = new Promise((resolve) => (hurry = () => resolve(null)));
    const due = sleep(Math.min(longestRetryMs, frameMs * 1.5 ** failures));
    try {
      const box = map.wanted;
      if (!document.hidden) show(/** @type {Frame} */ (await get(box ? `v1/map/frame?box=${encodeURIComponent(box.join())}` : 'v1/map/frame')));
      failures = 0;
    } catch (error) {
      if (error instanceof Refusal && error.status === 401) {
        setStatus('waiting', 'Locked', '');
        await askForToken();
        continue;
      }
      failures++;
      setStatus('waiting', 'Reconnecting', `Trying again: ${error instanceof Refusal ? error.message : 'the gateway does not answer'}.`);
    }
    await Promise.all([sleep(shortestPauseMs), Promise.race([due, hurried])]);
  }
}

/** @param {number} ms */
function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** @param {Frame} frame */
function show(frame) {
  latest = frame;
  map.show(frame, feed.show(frame.feed));
  charts.show(frame.series, frame.stepMs, !frame.replay);
  detail.refresh();

  const { workers, ...tasks } = frame.counts;
  doing.forEach((name, i) => (byId(`count-${name}`).textContent = count(workers[i])));
  for (const [name, n] of Object.entries(tasks)) byId(`count-${name}`).textContent = count(n);
  document.title = `${frame.market} · muster`;
  byId('market').textContent = `${frame.market} · ${frame.algorithm} · ${frame.shards} ${frame.shards === 1 ? 'shard' : 'shards'}`;
  byId('round').textContent = frame.round > 0 ? `round ${count(frame.round)}` : '';
  setStatus('live', frame.replay ? 'Replay' : 'Live', noticeOf(frame));
}

/** @param {Frame} frame */
function noticeOf(frame) {
  if (isEmpty(frame)) return 'No workers or tasks just now. Send some with “muster send”, or post them to /v1/events.';
  return frame.shown < 1 ? `Showing about ${count(Math.max(1, 100 * frame.shown))}% of the points here. Zoom in for all.` : '';
}

/** @param {'live' | 'waiting'} state @param {string} label @param {string} notice */
function setStatus(state, label, notice) {
  const status = byId('status');
  status.dataset.state = state;
  if (status.textContent !== label) status.textContent = label; // a screen reader says every change
  Object.assign(byId('notice'), { textContent: notice, hidden: !notice });
}
