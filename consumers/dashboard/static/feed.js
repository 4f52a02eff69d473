// The feed of decisions and conflicts.

import { byId, element, isNarrow, link } from './dom.js';
import { clock, money, words } from './format.js';
import { toneOf } from './frame.js';
import { showsShards } from './legend.js';

/** @import { Select } from './dom.js' */
/** @import { Entry } from './frame.js' */

const filters = { '': 'All', assigned: 'Assigned', conflict: 'Conflicts', revoked: 'Revoked', expired: 'Expired' };
const mostRows = 40;
const mostCounted = 30; // a frame has no more of one kind, so there may be others

/** @param {Entry} entry */
const keyOf = (entry) => `${entry.time}.${entry.round}.${entry.seq}`;

export class Feed {
  #list = byId('feed');
  #resume = byId('resume');
  #kind = '';
  #touched = false;
  /** @type {Entry[] | null} */
  #entries = null;
  /** @type {Map<string, HTMLElement>} */
  #rows = new Map();
  #select;

  /** @param {Select} select */
  constructor(select) {
    this.#select = select;
    const buttons = Object.entries(filters).map(([kind, label]) => {
      const button = element('button', '', label);
      button.ariaPressed = String(kind === this.#kind);
      button.addEventListener('click', () => {
        for (const other of buttons) other.ariaPressed = String(other === button);
        this.#kind = kind;
        this.resume();
      });
      return button;
    });
    byId('filters').append(...buttons);
    this.#list.addEventListener('touchstart', () => (this.#touched = true), { passive: true });
    this.#resume.addEventListener('click', () => {
      buttons.find((button) => button.ariaPressed === 'true')?.focus({ preventScroll: true }); // this one may be about to go
      this.resume();
    });
  }

  /** Shows the latest entries, from the top. */
  resume() {
    [this.#list.scrollTop, this.#touched] = [0, false];
    this.#render();
    this.#showPause();
  }

  /** @param {Entry[]} entries @returns {Entry[]} those that are new since the last call */
  show(entries) {
    const seen = new Set((this.#entries ?? entries).map(keyOf));
    this.#entries = entries;
    if (!this.#isBeingRead()) this.#render();
    this.#showPause();
    return entries.filter((entry) => !seen.has(keyOf(entry)));
  }

  /** Rows hold still for a reader who points at them, or has touched them, or has scrolled or tabbed to them. */
  #isBeingRead() {
    const list = this.#list;
    const pointing = matchMedia('(hover: hover)').matches && list.matches(':has(li:hover)');
    const scrolledTo = list.scrollTop > 0 || (isNarrow() && scrollY > 0 && list.getBoundingClientRect().top < innerHeight);
    return this.#rows.size > 0 && (pointing || scrolledTo || this.#touched || list.matches(':has(:focus-visible)'));
  }

  #showPause() {
    const unseen = this.#wanted().filter((entry) => !this.#rows.has(keyOf(entry))).length;
    this.#resume.hidden = !this.#isBeingRead();
    this.#resume.textContent = unseen === 0 ? 'Paused' : `Paused · show ${Math.min(unseen, mostCounted)}${unseen >= mostCounted ? '+' : ''} new`;
  }

  #wanted() {
    const fits = (/** @type {Entry} */ { kind }) => (this.#kind ? kind === this.#kind : kind !== 'conflict' || showsShards());
    return (this.#entries ?? []).filter(fits).slice(-mostRows).reverse();
  }

  #render() {
    const rows = new Map(this.#wanted().map((entry) => [keyOf(entry), this.#rows.get(keyOf(entry)) ?? this.#row(entry)]));
    // A row that stays is not moved, since that would take the focus from its link.
    for (const [key, row] of this.#rows) if (!rows.has(key)) row.remove();
    [...rows.values()].forEach((row, i) => {
      if (this.#list.children[i] !== row) this.#list.insertBefore(row, this.#list.children[i] ?? null);
    });
    this.#rows = rows;
  }

  /** @param {Entry} entry */
  #row(entry) {
    const tone = toneOf(entry);
    const task = link({ kind: 'task', id: entry.task, at: entry.at }, this.#select);
    const workers = (entry.workers ?? []).map((id) => link({ kind: 'worker', id, at: entry.workerAt }, this.#select));
    const unnamed = (entry.crew ?? 0) - workers.length;
    const crew = [element('span', 'names', ...workers.flatMap((worker) => [' ', worker]).slice(1)), unnamed > 0 ? ` and ${unnamed} more` : ''];
    const reason = words(entry.reason ?? '');
    const about = {
      assigned: () => [...crew, ` · utility ${money(entry.utility ?? 0)}`],
      revoked: () => [`${reason} · frees `, ...crew],
      expired: () => [reason],
      conflict: () => {
        const loser = link({ kind: 'task', id: entry.loser ?? '', at: entry.loserAt }, this.#select);
        if (entry.shared) return ['has room for both ', task, ' and ', loser];
        if (!entry.won) return ['went to neither ', task, ' nor ', loser];
        return [task, ' won; ', loser, entry.substituted ? ' found another' : ' went without'];
      },
    }[entry.kind]();
    const label = tone === 'crew' ? `crew of ${entry.crew}` : tone === 'conflict' ? 'wanted by two shards' : tone;
    const row = element('li', '', element('p', '', tone === 'conflict' ? workers[0] : task, ' ', element('em', '', label)),
      element('time', '', clock(entry.time)), element('p', 'about', ...about));
    row.dataset.tone = tone;
    return row;
  }
}
