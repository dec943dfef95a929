// A lesson's page: starts its outputs and watches the kernel.
// The body's data-connection is starting, connected, stalled, reconnecting, lost or unsupported.
// Its data-cells is running, or run once every cell has and stored settings have been sent.
import { setText } from "../../../../kit/browser/dom.js";
import { page, storeOfPage } from "../../../../kit/keeping/storage.js";
import { downloadWork } from "../../../../teaching/work_file.js";
import { Outputs } from "./outputs.js";
import { followUndrawn } from "./undrawn.js";

(() => {
  if (document.body.dataset.connection === "unsupported") return;
  const { baseUrl, kernelId } = JSON.parse(
    document.getElementById("jupyter-config-data").textContent,
  );
  const banner = document.querySelector(".site-lost");
  const MESSAGES = {
    reconnecting: ["The connection has dropped.", "Trying again. Until then the figures will not move."],
    stalled: ["The server is slow to answer.", "The figures will catch up when it does. Your answers are kept in this browser."],
    lost: ["This lesson has lost its connection.", "Your answers and settings are kept in this browser, and come back when you reload."],
    undrawn: ["Part of this lesson could not be drawn.", "Your answers and settings are kept in this browser, and come back when you reload."],
    slow: ["The figures are taking a long time to start.", "You can go on waiting, or reload. Your answers are kept in this browser."],
    unreachable: ["The server is not answering.", "Your answers are still kept in this browser. Check your network and try again, or start afresh from the link that you were given."],
  };
  const NOT_KEPT = "This browser is not saving your work, so a reload would lose it. Save it to a file, and load that file afterwards.";
  const STALLED_MS = 6000;
  const store = storeOfPage();
  const RETRIED = "popwidgets-retried";
  let leaving = false;
  let isAnswering = false;
  let hasFailure = false;
  let said = ["", ""];

  function say(message) {
    const [headline, advice] = (said = message);
    setText(banner.querySelector("strong"), headline);
    setText(banner.querySelector("span"), page.unsaved.size ? NOT_KEPT : advice);
    setText(banner.querySelector("button"), page.unsaved.size && page.isAtRisk ? "Save to a file" : "Reload the lesson");
  }

  function saveOrReload() {
    if (page.unsaved.size && page.isAtRisk) downloadWork(store);
    else reloadIfServerAnswers();
    say(said);
  }

  function setConnection(state) {
    if (leaving || document.body.dataset.connection === "lost") return;
    document.body.dataset.connection = state;
    const message = MESSAGES[state] ?? (hasFailure && MESSAGES.undrawn);
    banner.hidden = !message;
    if (message) say(message);
  }

  function reportFailure() {
    hasFailure = true;
    setConnection(document.body.dataset.connection);
  }

  // Voilà does not try again for a script that it needs to start, so the page does, once.
  function retryStart({ target }) {
    if (!(target instanceof HTMLScriptElement) || !target.src.includes(`${baseUrl}voila/`)) return;
    if (leaving || window.jupyterapp) return;
    try {
      if (!(Date.now() - sessionStorage.getItem(RETRIED) < 120000)) {
        sessionStorage.setItem(RETRIED, Date.now());
        leaving = true;
        return reloadIfServerAnswers();
      }
    } catch {
      // With storage blocked, nothing would stop a second try, and a third.
    }
    reportFailure();
  }

  // Left to itself, Voilà would try for minutes to reach a kernel that has been ended.
  async function askAfterKernel() {
    const reply = await fetch(`${baseUrl}api/kernels/${kernelId}`).catch(() => null);
    if (reply?.status === 404) setConnection("lost");
    else if (document.body.dataset.connection === "reconnecting") setTimeout(askAfterKernel, 3000);
  }

  function watch(manager) {
    const kernel = manager.kernel;
    const update = () => {
      if (kernel.status === "dead" || kernel.connectionStatus === "disconnected") {
        setConnection("lost");
      } else if (kernel.connectionStatus === "connected") {
        if (isAnswering) setConnection("connected");
      } else if (["connected", "stalled"].includes(document.body.dataset.connection)) {
        setConnection("reconnecting");
        askAfterKernel();
      }
    };
    // A frozen server keeps its connections open, so only its silence shows.
    let silence = null;
    kernel.anyMessage.connect((_kernel, { direction, msg }) => {
      if (direction === "recv") {
        clearTimeout(silence);
        silence = null;
        if (document.body.dataset.connection === "stalled") update();
      } else if (msg.header.msg_type === "comm_msg") {
        silence ??= setTimeout(() => document.body.dataset.connection === "connected" && setConnection("stalled"), STALLED_MS);
      }
    });
    kernel.statusChanged.connect(update);
    kernel.connectionStatusChanged.connect(update);
    outputs.answering.then((lasted) => {
      isAnswering = lasted;
      update();
    });
    update();
  }

  // Voilà announces neither that it has started nor that it could not.
  function whenStarted(resolve) {
    if (!window.jupyterapp) setTimeout(whenStarted, 10, resolve);
    else if (window.jupyterapp.widgetManager) resolve(window.jupyterapp.widgetManager);
    else setConnection("lost");
  }

  // A reload while the server is away would swap this page for the browser's error page.
  async function reloadIfServerAnswers() {
    try {
      const reply = await fetch(baseUrl, {
        method: "HEAD",
        redirect: "manual",
        signal: AbortSignal.timeout(20000),
      });
      if (reply.status < 404) return location.reload();
    } catch {
      // Told below.
    }
    leaving = false;
    banner.hidden = false;
    say(MESSAGES.unreachable);
  }

  // Voilà says goodbye too, but only once it has started, and not at all on a phone.
  addEventListener("pagehide", () => {
    navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`);
  });

  addEventListener("beforeunload", () => {
    leaving = true;
    // Voilà has now dropped the kernel, even if the reader stays after all.
    setTimeout(() => {
      leaving = false;
      if (window.jupyterapp) setConnection("lost");
    }, 10000);
  });
  // A panel that is still being drawn then has no kernel to send to, which is no fault.
  addEventListener("error", (event) => leaving && event.error?.message === "Cannot send" && event.preventDefault());
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  banner.querySelector("button").addEventListener("click", saveOrReload);
  store.watch(() => banner.hidden || say(said));
  addEventListener("error", retryStart, true);
  setTimeout(() => {
    if (document.body.dataset.connection !== "starting" || !banner.hidden) return;
    banner.hidden = false;
    say(MESSAGES.slow);
  }, 90000);
  const started = new Promise(whenStarted);
  const outputs = new Outputs(`${baseUrl}voila/api/outputs/${kernelId}`, started, reportFailure);
  outputs.allRun.then(async (lasted) => {
    if (!lasted) return setConnection("lost");
    await outputs.ready;
    await followUndrawn(outputs);
    document.body.dataset.cells = "run";
  });
  started.then(watch);
})();
