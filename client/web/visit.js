import { button } from "../viewer/dom.js";
import { Api, hasCode, sentenceOf } from "./api.js";

/** @type {(milliseconds: number) => Promise<void>} */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @type {(error: unknown) => boolean} */
const mayPass = (error) => hasCode(error, "UNAVAILABLE", "DEADLINE_EXCEEDED", "RESOURCE_EXHAUSTED");

/** A stay on one view of the page, with what every view needs. */
export class Visit {
  /**
   * @param {string} token
   * @param {HTMLElement} main  Where the view goes.
   * @param {HTMLElement} notice  Where its errors go.
   * @param {(reason: string) => void} signOut
   */
  constructor(token, main, notice, signOut) {
    this.controller = new AbortController();
    this.api = new Api(token, this.controller.signal);
    this.main = main;
    this.notice = notice;
    this.signOut = signOut;
    /** @type {import("./api_types").Caller} */
    this.caller = { role: "" };
  }

  get hasEnded() {
    return this.controller.signal.aborted;
  }

  /**
   * The server decides. This only spares the user a button that it would refuse.
   * @param {import("./api_types").Entry} entry
   */
  mayChange({ owner }) {
    return this.caller.role === "TOKEN_ROLE_ADMIN" || this.caller.user?.name === owner;
  }

  /** @type {(error: unknown, advice?: string) => void} */
  complain(error, advice = "") {
    if (this.hasEnded) return;
    const sentence = sentenceOf(error);
    if (hasCode(error, "UNAUTHENTICATED")) this.signOut(sentence);
    else this.notice.textContent = `${sentence} ${advice}`.trim();
  }

  /**
   * A button that cannot be pressed again while `action` runs, and that shows its error.
   * @type {(text: string, action: () => Promise<unknown>) => HTMLButtonElement}
   */
  button(text, action) {
    const node = button(text, async () => {
      node.disabled = true;
      this.notice.textContent = "";
      await action().catch((error) => this.complain(error));
      node.disabled = false;
    });
    return node;
  }

  /**
   * Runs `step` until it returns true, and sits out a server that is away or busy. A hidden tab makes no calls.
   * @type {(step: () => Promise<boolean>, milliseconds?: number) => Promise<void>}
   */
  async repeat(step, milliseconds = 1000) {
    let hasFailed = false;
    for (let isFirst = true; !this.hasEnded; isFirst = false) {
      try {
        const isDone = (isFirst || !document.hidden) && (await step());
        if (hasFailed && !document.hidden) [hasFailed, this.notice.textContent] = [false, ""];
        if (isDone) return;
      } catch (error) {
        if (!mayPass(error)) throw error;
        hasFailed = true;
        this.complain(error, "Trying again.");
      }
      await pause(milliseconds);
    }
    throw new Error("the view was left");
  }
}
