// Saves a course's outline after each drag, and moves its rows by button.
(() => {
  const outline = document.querySelector("[data-outline]");
  const status = document.querySelector("[data-outline-status]");
  let saving = Promise.resolve();
  let fading;

  function report(text, failed) {
    clearTimeout(fading);
    status.textContent = text;
    status.classList.toggle("failed", failed);
    if (!failed) fading = setTimeout(() => (status.textContent = ""), 2500);
  }

  function currentLayout() {
    const layout = [...outline.querySelectorAll("[data-module]:not(.sortable-fallback)")].map((module) => [
      module.dataset.module,
      [...module.querySelectorAll("[data-lesson]:not(.sortable-fallback)")].map((lesson) => lesson.dataset.lesson),
    ]);
    return JSON.stringify(layout);
  }

  // What the server may hold without anyone else having changed it: the last order saved, and any sent without a reply.
  let shown = [currentLayout()];

  async function send() {
    const layout = currentLayout();
    const body = new FormData();
    body.set("csrfmiddlewaretoken", document.querySelector("[name=csrfmiddlewaretoken]").value);
    body.set("layout", layout);
    for (const earlier of shown) body.append("shown-layout", earlier);
    shown.push(layout);
    try {
      const reply = await fetch(outline.dataset.outline, { method: "POST", body, keepalive: true });
      const { error } = await reply.json();
      if (!error) shown = [layout];
      report(error || outline.dataset.saved, Boolean(error));
    } catch {
      report(outline.dataset.failed, true);
    }
  }

  // One request at a time, so that an earlier order cannot arrive after a later one.
  function save() {
    report("", false);
    saving = saving.then(send);
  }

  function move(row, isUp) {
    const beside = (element) => (isUp ? element.previousElementSibling : element.nextElementSibling);
    const nextModule = row.dataset.lesson && beside(row.closest("[data-module]"));
    if (beside(row)) beside(row)[isUp ? "before" : "after"](row);
    else if (nextModule) nextModule.querySelector("[data-lessons]")[isUp ? "append" : "prepend"](row);
    else return;
    save();
  }

  outline.addEventListener("arranged", save);
  outline.addEventListener("click", (event) => {
    const button = event.target.closest("[data-move]");
    if (!button) return;
    move(button.closest("li"), button.dataset.move < 0);
    button.focus();
  });
  // Unfold hides the page until Alpine has started, and a hidden field cannot take the focus.
  addEventListener("load", () => document.querySelector("[data-focus]")?.focus());
})();
