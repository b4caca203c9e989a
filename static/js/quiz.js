"use strict";

// Saves a quiz's answers as they are given, and counts down. The server keeps the real time limit.
(() => {
  const TYPING_PAUSE_MS = 600;
  const RETRY_MS = 3000;
  const form = document.getElementById("paper");
  const state = document.getElementById("saving");
  const clock = document.getElementById("clock");
  let isUnsaved = false;
  let isSaving = false;
  let timer;

  const saveIn = (delay) => {
    clearTimeout(timer);
    timer = setTimeout(save, delay);
  };

  // One request at a time, so that an older set of answers cannot arrive after a newer one.
  const save = async () => {
    if (isSaving || !isUnsaved) return;
    [isSaving, isUnsaved] = [true, false];
    const body = new URLSearchParams(new FormData(form));
    const options = { method: "POST", body, keepalive: document.hidden, redirect: "manual" };
    const reply = await fetch(form.dataset.autosave, options).catch(() => null);
    isSaving = false;
    if (reply?.status === 409) return location.reload();
    const isSaved = reply?.status === 204;
    isUnsaved ||= !isSaved;
    state.classList.toggle("danger", !isSaved);
    if (!isSaved) state.textContent = state.dataset.failed;
    else if (!isUnsaved) state.textContent = state.dataset.saved;
    if (isUnsaved) saveIn(isSaved ? 0 : RETRY_MS);
  };

  form.addEventListener("input", ({ target }) => {
    isUnsaved = true;
    if (!state.classList.contains("danger")) state.textContent = "";
    saveIn(target.type === "text" ? TYPING_PAUSE_MS : 0);
  });
  document.addEventListener("visibilitychange", save);

  const finish = document.getElementById("finish");
  finish.addEventListener("click", () => {
    const isBlank = (question) => ![...question.elements].some((each) => (each.type === "text" ? each.value.trim() : each.checked));
    if ([...form.querySelectorAll("fieldset")].some(isBlank)) finish.dataset.confirm = finish.dataset.unanswered;
    else delete finish.dataset.confirm;
  });

  if (!clock) return;
  const end = Date.now() + Number(clock.dataset.seconds) * 1000;
  const tick = () => {
    const left = Math.max(Math.ceil((end - Date.now()) / 1000), 0);
    clock.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    if (left <= 60 && !clock.classList.contains("danger")) {
      clock.classList.add("danger");
      document.getElementById("status").textContent = clock.dataset.warning;
    }
    if (left) setTimeout(tick, 250);
    else form.submit();
  };
  tick();
})();
