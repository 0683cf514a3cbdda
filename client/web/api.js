// Calls to the server that served the page. The token goes in a header, so another site can make no call with it.

/** @typedef {import("./api_types").Replies} Replies */

export class Refusal extends Error {
  /**
   * @param {string} code  The name of a gRPC status.
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @type {(error: unknown, ...codes: string[]) => boolean} */
export const hasCode = (error, ...codes) => error instanceof Refusal && codes.includes(error.code);

/** @param {unknown} error */
export function sentenceOf(error) {
  // A key such as "step.1.rate" keeps its case.
  const message = /** @type {Error} */ (error).message.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase());
  return /[.?]$/.test(message) ? message : `${message}.`;
}

/** @type {(response: Response) => Promise<Refusal>} */
async function refusalOf(response) {
  // A proxy on the way answers in its own words.
  const fallback = { code: "UNAVAILABLE", message: `the server answered with HTTP status ${response.status}` };
  const { code, message } = await response.json().catch(() => fallback);
  return new Refusal(code, message);
}

/** The calls of one view. They end when the user leaves it. */
export class Api {
  /**
   * @param {string} token
   * @param {AbortSignal} signal
   */
  constructor(token, signal) {
    this.token = token;
    this.signal = signal;
  }

  /**
   * @template T
   * @param {string} name
   * @param {object} request
   * @param {(response: Response) => Promise<T>} read
   */
  async send(name, request, read) {
    if (/[^ -~]/.test(this.token)) throw new Refusal("UNAUTHENTICATED", "the token holds characters that no token has");
    const headers = { "Authorization": `Bearer ${this.token}`, "Content-Type": "application/json" };
    const options = { method: "POST", headers, body: JSON.stringify(request), signal: this.signal };
    try {
      const response = await fetch(`api/${name}`, options);
      if (!response.ok) throw await refusalOf(response);
      return await read(response);
    } catch (error) {
      throw error instanceof TypeError ? new Refusal("UNAVAILABLE", "the server does not answer") : error;
    }
  }

  /**
   * @template {keyof Replies} Name
   * @param {Name} name
   * @param {object} request
   * @returns {Promise<Replies[Name]>}
   */
  call(name, request = {}) {
    return this.send(name, request, (response) => response.json());
  }

  /** @type {(id: string, name: string) => Promise<Blob>} */
  file(id, name) {
    return this.send("JobService/ReadResultFile", { job_id: id, name }, (response) => response.blob());
  }

  /**
   * Those after `seen`, at least as far as `last` unless they take too long to come.
   * @type {(id: string, seen: number, last: number) => Promise<import("./api_types").JobEvent[]>}
   */
  events(id, seen, last) {
    return this.send("JobService/WatchJob", { job_id: id, after_event: seen }, async ({ body }) => {
      const reader = /** @type {ReadableStream} */ (body).pipeThrough(new TextDecoderStream()).getReader();
      const lines = [""];
      while (lines.length <= last - seen) {
        const { value } = await reader.read();
        if (value === undefined) break;
        for (const line of (lines.pop() + value).split("\n")) lines.push(line);
      }
      await reader.cancel();
      return lines.slice(0, -1).map((line) => JSON.parse(line));
    });
  }
}
