// Sends a lesson's video straight to Bunny Stream with tus-js-client 4.3.1, then follows its encoding.
addEventListener("DOMContentLoaded", () => {
  const panel = document.querySelector("[data-bunny]");
  if (!panel) return;
  const RETRY_AFTER_MS = [0, 1000, 3000, 5000, 10_000, 20_000];
  const SLOW_AFTER_MS = 15_000;
  const words = panel.dataset;
  const form = panel.closest("form");
  const status = panel.querySelector("[role=status]");
  const meter = panel.querySelector("[data-meter]");
  const bar = meter.querySelector("progress");
  const megabytes = new Intl.NumberFormat(document.documentElement.lang, { style: "unit", unit: "megabyte", maximumFractionDigits: 1 });
  // Kept out of the page, where Unfold would take it for one of its own widgets.
  const chooser = Object.assign(document.createElement("input"), { type: "file", accept: "video/*,.mkv" });
  let file;
  let upload;
  let isBusy = false;
  // Each button starts a new run, and whatever an earlier one was waiting for is dropped.
  let run = new AbortController();

  const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));

  function show(text, buttons, failed = false) {
    if (status.textContent !== text) status.textContent = text;
    status.classList.toggle("staff-danger", failed);
    isBusy = !buttons.includes("choose");
    const hadFocus = panel.contains(document.activeElement);
    for (const button of panel.querySelectorAll("button")) button.hidden = !buttons.includes(button.dataset.do);
    if (hadFocus && document.activeElement.hidden) panel.querySelector("button:not([hidden])").focus();
  }

  function measure(percent, text = "") {
    meter.hidden = percent === null;
    bar.value = percent;
    meter.querySelector("bdi").textContent = text;
  }

  async function ask(signal, action, values) {
    const token = { csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value };
    const options = action ? { method: "POST", body: new URLSearchParams({ ...token, ...values }) } : {};
    const state = await fetch(words.bunny + (action ? `${action}/` : ""), options)
      .then((reply) => reply.json())
      .catch(() => ({ error: words.failed }));
    signal.throwIfAborted();
    return state;
  }

  // The lesson changed on the server. Show that in the fields which the author has not touched.
  function refresh(fields) {
    for (const [name, value] of Object.entries(fields)) {
      const [field, shown] = [form.elements[name], form.elements[`shown-${name}`]];
      if (field.value === shown.value) field.value = shown.value = value;
    }
  }

  async function follow(signal, state) {
    for (; ; state = await ask(signal)) {
      if (state.error) {
        show(state.error, ["choose"], true);
      } else {
        show(state.message, state.isUpload ? ["choose", "cancel"] : ["choose"], state.hasProblem);
        measure(state.status === "encoding" ? state.percent : null, `${state.percent}%`);
        if (state.status === "ready" && !state.isUpload) return refresh(state.fields);
        if (!["encoding", "ready"].includes(state.status)) return;
      }
      await sleep(2000);
    }
  }

  async function transfer(signal, { ticket, title }) {
    const { promise, resolve, reject } = Promise.withResolvers();
    upload = new tus.Upload(file, {
      ...ticket,
      metadata: { filetype: file.type || "video/x-matroska", title },
      retryDelays: RETRY_AFTER_MS,
      // By video, not by file: the same file sent to another lesson is another upload.
      fingerprint: async () => `bunny-${ticket.headers.VideoId}`,
      removeFingerprintOnSuccess: true,
      onProgress(sent, size) {
        const text = words.amount.replace("{sent}", megabytes.format(sent / 1e6)).replace("{size}", megabytes.format(size / 1e6));
        if (!signal.aborted) measure((100 * sent) / size, text);
      },
      onSuccess: resolve,
      onError: reject,
    });
    const [earlier] = await upload.findPreviousUploads();
    signal.throwIfAborted();
    if (earlier) upload.resumeFromPreviousUpload(earlier);
    upload.start();
    return promise;
  }

  async function send(signal) {
    show(words.preparing, ["cancel"]);
    const began = Date.now();
    let state = await ask(signal, "begin", { file_name: file.name, file_stamp: `${file.size}-${file.lastModified}` });
    while (state.status === "waiting" && !state.ticket && !state.hasProblem) {
      if (Date.now() - began > SLOW_AFTER_MS) show(words.slow, ["cancel"]);
      await sleep(500);
      state = await ask(signal);
    }
    if (state.error) return show(state.error, ["choose"], true);
    if (!state.ticket) return follow(signal, state);
    show(words.sending, ["pause", "cancel"]);
    try {
      await transfer(signal, state);
    } catch (error) {
      signal.throwIfAborted();
      const code = error.originalResponse?.getStatus();
      const cause = code >= 400 && code < 500 ? words.refused.replace("{status}", code) : words.broken;
      // The bar counted what left the browser, and not all of that arrived.
      measure(null);
      return show(cause, ["resume", "choose", "cancel"], true);
    }
    return follow(signal, await ask(signal, "finish", { guid: state.ticket.headers.VideoId }));
  }

  async function start(work) {
    run.abort();
    upload?.abort();
    const { signal } = (run = new AbortController());
    try {
      await work(signal);
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  const actions = {
    choose: () => chooser.click(),
    resume: () => start(send),
    pause: () => start(() => show(words.paused, ["resume", "choose", "cancel"])),
    cancel: () => start(async (signal) => follow(signal, await ask(signal, "cancel"))),
  };
  panel.addEventListener("click", ({ target }) => actions[target.closest("button")?.dataset.do]?.());
  chooser.addEventListener("change", () => {
    const [chosen] = chooser.files;
    chooser.value = "";
    if (!chosen) return;
    if (!chosen.size || (chosen.type && !chosen.type.startsWith("video/"))) {
      return start(() => show(words.unsuitable, ["choose"], true));
    }
    file = chosen;
    measure(null);
    start(send);
  });
  addEventListener("beforeunload", (event) => isBusy && event.preventDefault());
  if (words.status === "encoding") start(async (signal) => follow(signal, await ask(signal)));
});
