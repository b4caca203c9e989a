"use strict";

// Saves a quiz's answers as they are given, and counts down. The server keeps the real time limit.
(() => {
  const TYPING_PAUSE_MS = 600;
  const RETRY_MS = 3000;
  const form = document.getElementById("paper");
  const state = document.getElementById("saving");
  const clock = document.getElementById("clock");
  const signedOut = document.getElementById("signed-out");
  let isUnsaved = false;
  let isSaving = false;
  let isLeaving = false;
  let timer;

  const saveIn = (delay) => {
    clearTimeout(timer);
    timer = setTimeout(save, delay);
  };

  const hidden = (name, value) => Object.assign(document.createElement("input"), { type: "hidden", name, value });
  const questions = [...form.querySelectorAll("fieldset")];
  const answerTo = (question) =>
    question.querySelector("[type=text]")?.value.trim() ?? [...question.querySelectorAll(":checked")].map((each) => each.value).join(",");
  const shownOf = (question) => [...question.querySelectorAll("[type=hidden]")];

  // Signing in again, in another tab, replaces the token.
  const renewToken = () => {
    const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
    if (token) form.elements.csrfmiddlewaretoken.value = token;
  };

  const send = (name) => {
    if (isLeaving) return;
    isLeaving = true;
    renewToken();
    if (name) form.append(hidden(name, ""));
    form.submit();
  };

  // One request at a time, so that an older set of answers cannot arrive after a newer one.
  const save = async () => {
    if (isSaving || !isUnsaved || isLeaving) return;
    [isSaving, isUnsaved] = [true, false];
    renewToken();
    const body = new URLSearchParams(new FormData(form));
    // Until a reply comes, the server may hold either the old answer or this one, and neither is a conflict.
    const sent = questions.map((question) => {
      const answer = answerTo(question);
      const known = shownOf(question).find((input) => input.value === answer);
      return known ?? question.appendChild(hidden(`shown-${question.dataset.number}`, answer));
    });
    const options = { method: "POST", body, keepalive: document.hidden, redirect: "manual" };
    const reply = await fetch(form.dataset.autosave, options).catch(() => null);
    isSaving = false;
    if (reply?.status === 409) return send("save");
    const isSaved = reply?.status === 204;
    if (isSaved) {
      for (const input of questions.flatMap(shownOf)) if (!sent.includes(input)) input.remove();
    }
    isUnsaved ||= !isSaved;
    signedOut.hidden = !(reply?.type === "opaqueredirect" || reply?.status === 403);
    state.classList.toggle("danger", !isSaved);
    if (!isSaved) state.textContent = signedOut.hidden ? state.dataset.failed : "";
    else if (!isUnsaved) state.textContent = state.dataset.saved;
    if (isUnsaved) saveIn(isSaved ? 0 : RETRY_MS);
  };

  form.addEventListener("submit", renewToken);
  addEventListener("pageshow", () => (isLeaving = false));
  form.addEventListener("input", ({ target }) => {
    isUnsaved = true;
    if (!state.classList.contains("danger")) state.textContent = "";
    saveIn(target.type === "text" ? TYPING_PAUSE_MS : 0);
  });
  document.addEventListener("visibilitychange", save);

  const finish = document.getElementById("finish");
  finish.addEventListener("click", () => {
    if (!questions.every(answerTo)) finish.dataset.confirm = finish.dataset.unanswered;
    else delete finish.dataset.confirm;
  });

  if (!clock) return;
  // Counted from when the page began to arrive: on a slow phone this script runs seconds later.
  const age = performance.now() - (performance.getEntriesByType("navigation")[0]?.responseStart || performance.now());
  const end = Date.now() - age + Number(clock.dataset.seconds) * 1000;
  const tick = () => {
    const left = Math.max(Math.ceil((end - Date.now()) / 1000), 0);
    clock.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    if (left <= 60 && !clock.classList.contains("danger")) {
      clock.classList.add("danger");
      document.getElementById("status").textContent = clock.dataset.warning;
    }
    if (left) setTimeout(tick, 250);
    else send();
  };
  tick();
})();
