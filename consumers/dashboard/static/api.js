// Requests to the gateway, with its token if it asks for one.

import { byId } from './dom.js';
import { recall, remember } from './storage.js';

const timeoutMs = 20_000;

let token = recall(() => sessionStorage, 'muster.token');

/** An answer other than 200. */
export class Refusal extends Error {
  /** @param {number} status @param {string} detail */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/**
 * @param {string} path relative, so that the page works under a proxy's prefix
 * @returns {Promise<unknown>}
 */
export async function get(path) {
  const response = await fetch(path, { headers: token ? { Authorization: `Bearer ${token}` } : {}, signal: AbortSignal.timeout(timeoutMs) });
  if (response.ok) return response.json();
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, String(problem.detail ?? `the gateway answered ${response.status}`));
}

/** @returns {Promise<void>} once the reader has given a token */
export function askForToken() {
  const dialog = /** @type {HTMLDialogElement} */ (byId('access'));
  const input = /** @type {HTMLInputElement} */ (byId('token'));
  byId('access-error').textContent = token ? 'The gateway did not accept that token.' : '';
  dialog.showModal();
  return new Promise((resolve) => {
    byId('access-form').onsubmit = (event) => {
      event.preventDefault();
      token = input.value.trim();
      input.value = '';
      remember(() => sessionStorage, 'muster.token', token);
      dialog.close();
    };
    dialog.onclose = () => resolve();
  });
}
