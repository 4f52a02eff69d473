// Light and dark: the system's choice, until the reader makes one.

import { byId, element } from './dom.js';
import { recall, remember } from './storage.js';

const names = /** @type {const} */ (['ground', 'line', 'text', 'muted', 'idle', 'travelling', 'working', 'pending', 'crew', 'conflict', 'expired', 'revoked']);
const systemDark = matchMedia('(prefers-color-scheme: dark)');
const root = document.documentElement;

/** @typedef {typeof names[number]} Colour */

/** The style sheet's colours, for canvases. */
export const palette = /** @type {Record<Colour, string>} */ ({});

export const isDark = () => (root.dataset.theme ? root.dataset.theme === 'dark' : systemDark.matches);

/** @param {() => void} changed */
export function watchTheme(changed) {
  const update = () => {
    readPalette();
    changed();
  };
  root.dataset.theme = recall(() => localStorage, 'muster.theme');
  readPalette();
  systemDark.addEventListener('change', update);
  byId('theme').addEventListener('click', () => {
    const wanted = isDark() ? 'light' : 'dark';
    root.dataset.theme = isDark() === systemDark.matches ? wanted : '';
    remember(() => localStorage, 'muster.theme', root.dataset.theme);
    update();
  });
}

function readPalette() {
  const probe = document.body.appendChild(element('i', ''));
  for (const name of names) {
    probe.style.color = `var(--${name})`;
    palette[name] = getComputedStyle(probe).color;
  }
  probe.remove();
}
