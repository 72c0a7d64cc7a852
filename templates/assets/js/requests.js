// Asking the server for JSON.

/** A call that failed. Its message is fit to show. */
export class Failure extends Error {
  /** @param {string} message @param {number} status 0 if there was no answer. */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} address
 * @param {RequestInit & { headers?: Record<string, string> }} options
 * @returns {Promise<any>}
 */
export async function ask(address, options = {}) {
  const headers = { Accept: "application/json", ...options.headers };
  const response = await fetch(address, { ...options, headers }).catch(() => {
    throw new Failure("The server did not answer.", 0);
  });
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) return answer;
  throw new Failure(answer?.error ?? `The server answered ${response.status}.`, response.status);
}
