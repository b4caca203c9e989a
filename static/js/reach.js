"use strict";

// Says how many people an announcement will reach, as its form is filled in.
(() => {
  const NAMES = ["institution", "batches", "audience", "is_broadcast"];
  const line = document.querySelector("[data-reach]");
  const form = line.closest("form");
  let asking;

  const update = async () => {
    asking?.abort();
    asking = new AbortController();
    const chosen = new URLSearchParams([...new FormData(form)].filter(([name]) => NAMES.includes(name)));
    try {
      const reply = await fetch(`${line.dataset.reach}?${chosen}`, { signal: asking.signal, redirect: "error" });
      line.textContent = reply.ok ? await reply.text() : "";
    } catch (error) {
      if (error.name === "AbortError") return;
      line.textContent = "";
    }
    line.hidden = !line.textContent;
  };

  form.addEventListener("change", ({ target }) => NAMES.includes(target.name) && update());
  update();
})();
