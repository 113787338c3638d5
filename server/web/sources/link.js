// The link to a live view. It is all in the fragment, which no server or log ever sees.

/** @typedef {{name: string, token: string, settings: Record<string, string>}} Link */

/** @returns {Link | undefined} What the address bar holds. */
export function readLink() {
  const { stream: name, token = "", ...settings } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  return name ? { name, token, settings } : undefined;
}

/**
 * Puts it in the address bar, so that reloading keeps the view.
 * @param {Link} [link]
 * @returns {string} The whole address.
 */
export function writeLink(link) {
  const url = new URL(location.href);
  url.hash = link
    ? `${new URLSearchParams({ stream: link.name, ...(link.token && { token: link.token }), ...link.settings })}`
    : "";
  if (url.href !== location.href) history.replaceState(null, "", url);
  url.username = url.password = "";
  return url.href;
}
