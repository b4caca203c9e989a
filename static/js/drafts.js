"use strict";

// Keeps what is typed in each text area in this browser, until the server says that it was taken or its writer signs out.
(() => {
  const PREFIX = "draft ";
  const SIGNED_OUT = "signed out at";
  const KEPT_MS = 7 * 24 * 3600 * 1000;
  const words = document.currentScript.dataset;
  const user = document.querySelector("meta[name=user]")?.content;

  // Storage may be switched off or full. The form has to work all the same.
  const safely = (act) => {
    try {
      return act();
    } catch {
      return null;
    }
  };
  const read = (key) => safely(() => JSON.parse(localStorage.getItem(key)));
  const forget = (key) => safely(() => localStorage.removeItem(key));

  const forgetSent = () => {
    const sent = document.cookie.match(/(?:^|; )forget_draft=(\w+)/)?.[1].split("_") ?? [];
    if (sent.includes("all")) safely(() => localStorage.setItem(SIGNED_OUT, Date.now()));
    for (const key of safely(() => Object.keys(localStorage)) ?? []) {
      if (!key.startsWith(PREFIX)) continue;
      const draft = read(key);
      if (!draft || sent.includes("all") || sent.includes(draft.id) || Date.now() - draft.at > KEPT_MS) forget(key);
    }
    if (sent.length) document.cookie = "forget_draft=; path=/; max-age=0";
  };

  const keyOf = (area) => {
    const address = new URL(area.form.getAttribute("action") ?? "", location.href);
    for (const name of ["_changelist_filters", "page"]) address.searchParams.delete(name);
    return `${PREFIX}${user} ${address.pathname}${address.search} ${area.name}`;
  };

  // It goes with the form, and comes back in the cookie when the form has been taken.
  const idOf = (form) => {
    if (!form.elements["draft-id"]) {
      const value = Math.random().toString(36).slice(2);
      form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "draft-id", value }));
    }
    return form.elements["draft-id"].value;
  };

  const watch = (area, key) => {
    // A draft keeps what its page showed, so that an old one meets a conflict and does not replace newer text.
    const shown = area.form.elements[`shown-${area.name}`];
    const [first, firstShown, draft] = [area.value, shown?.value, read(key)];
    const note = Object.assign(document.createElement("p"), { className: "draft-note", role: "status" });
    let isDraft = false;

    const keep = () => {
      // This tab was left open while its person signed out in another.
      if (read(SIGNED_OUT) > openedAt) return;
      if (!area.value.trim() || (area.value === first && !isDraft)) return forget(key);
      const kept = { id: idOf(area.form), text: area.value, shown: shown?.value, at: Date.now() };
      safely(() => localStorage.setItem(key, JSON.stringify(kept)));
    };
    const put = (text, wasShown) => {
      area.value = text;
      if (shown && wasShown !== undefined) shown.value = wasShown;
      area.dispatchEvent(new Event("input", { bubbles: true }));
    };
    const button = (label, act) => {
      const made = Object.assign(document.createElement("button"), { type: "button", className: "link", textContent: label });
      made.addEventListener("click", () => {
        act();
        area.focus();
      });
      return made;
    };
    const discard = button(words.discard, () => {
      put(first, firstShown);
      note.remove();
    });
    const restore = () => {
      put(draft.text, draft.shown);
      note.replaceChildren(words.restored, discard);
    };

    area.addEventListener("input", keep);
    if (!draft) return;
    if (draft.text === first) {
      // The form came back with an error, and is still to be sent.
      isDraft = true;
      return keep();
    }
    (area.closest(".staff-editor") ?? area).before(note);
    area.closest("details")?.setAttribute("open", "");
    if (!first.trim()) return restore();
    const dismiss = button(words.discard, () => {
      keep();
      note.remove();
    });
    note.append(words.offered, button(words.restore, restore), dismiss);
  };

  forgetSent();
  const openedAt = Date.now();
  if (!user) return;
  const areas = [...document.querySelectorAll("form[method=post i] textarea[name]:not([readonly], :disabled)")];
  const keys = areas.map(keyOf);
  // Where several forms look alike, a draft could come back in the wrong one.
  for (const [place, key] of keys.entries()) {
    if (keys.indexOf(key) === keys.lastIndexOf(key)) watch(areas[place], key);
  }
})();
