// Keeps the user's name for a year, so that a reload does not ask for it again.
export default function ({ data }) {
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs TLS, and loopback has none
  document.cookie = `${data.cookie}=${encodeURIComponent(data.name)}; max-age=31536000; path=/; samesite=strict`;
}
