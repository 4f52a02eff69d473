// The browser's storage. A reader may have blocked it, and then even naming it throws.

/** @param {() => Storage} storage @param {string} key */
export function recall(storage, key) {
  try {
    return storage().getItem(key) ?? '';
  } catch {
    return '';
  }
}

/** @param {() => Storage} storage @param {string} key @param {string} value */
export function remember(storage, key, value) {
  try {
    storage().setItem(key, value);
  } catch {
    // The value then lasts as long as the page.
  }
}
