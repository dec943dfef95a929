// The browser's half of a widget that sends a user's requests to the kernel.
import { save, uniqueId } from "./dom.js";

const LOST_REPLY_MS = 20000;

// One request is on its way at a time. Of those that wait, the latest of each `merge` wins.
export class Channel {
  constructor(model, el, signal, onReply) {
    Object.assign(this, { model, el, waiting: [], sent: null });
    model.on("change:reply", () => {
      const { id, problem } = model.get("reply");
      if (id !== this.sent?.id) return;
      this.next();
      onReply(problem);
    });
    model.on("msg:custom", (message, buffers) => {
      // Every view of this widget hears the message, but only one asked.
      if (message.download && this.sent) save(message.download, buffers[0]);
    });
    signal.addEventListener("abort", () => clearTimeout(this.timer));
  }

  send(request, merge) {
    if (merge && this.waiting.at(-1)?.merge === merge) this.waiting.pop();
    this.waiting.push({ ...request, merge, id: uniqueId() });
    if (!this.sent) this.next();
  }

  next() {
    clearTimeout(this.timer);
    this.sent = this.waiting.shift();
    this.el.toggleAttribute("data-pending", Boolean(this.sent));
    if (!this.sent) return;
    this.model.send(this.sent);
    this.timer = setTimeout(() => this.next(), LOST_REPLY_MS);
  }

  holds(merge) {
    return [this.sent, ...this.waiting].some((request) => request?.merge === merge);
  }
}
