"use strict";

(() => {
  const closeMenus = (except) => {
    for (const menu of document.querySelectorAll("details.menu[open]")) {
      if (!menu.contains(except)) menu.open = false;
    }
  };

  const copy = async (button) => {
    const shown = button.closest(".copy")?.querySelector("code");
    try {
      await navigator.clipboard.writeText(button.dataset.copy || shown.textContent.trim());
    } catch {
      // The clipboard needs https and permission; a selection can still be copied by hand.
      if (shown) getSelection().selectAllChildren(shown);
      return;
    }
    const status = document.getElementById("status");
    if (status.textContent) return;
    const label = [...button.childNodes];
    button.textContent = status.textContent = status.dataset.copied;
    setTimeout(() => {
      button.replaceChildren(...label);
      status.textContent = "";
    }, 1500);
  };

  const checkAll = (button) => {
    for (const radio of button.form.querySelectorAll("input[type=radio]:enabled")) {
      if (radio.value === button.dataset.checkAll) radio.checked = true;
    }
  };

  document.addEventListener("click", ({ target }) => {
    closeMenus(target);
    const button = target.closest("button");
    if (button?.matches("[data-copy]")) copy(button);
    if (button?.matches("[data-check-all]")) checkAll(button);
    if (button?.matches("[data-print]")) print();
  });

  document.addEventListener("focusin", ({ target }) => closeMenus(target));

  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape") return;
    target.closest("details.menu[open]")?.querySelector("summary").focus();
    closeMenus(null);
  });

  // Capturing, so that a refusal comes before htmx sends the form.
  document.addEventListener(
    "submit",
    (event) => {
      const form = event.target;
      const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
      if (form.hasAttribute("aria-busy") || (question && !confirm(question))) {
        event.preventDefault();
        event.stopPropagation();
      }
    },
    true,
  );

  // Such a form asks for a page that confirms. With today's token it need not, however long this tab has been open.
  document.addEventListener("submit", ({ target: form }) => {
    const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
    if (!token || !form.matches("[data-skips-confirmation]")) return;
    form.method = "post";
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "csrfmiddlewaretoken", value: token }));
  });

  // The form is marked rather than its button disabled, which would drop the button's value.
  document.addEventListener("submit", ({ target: form, defaultPrevented }) => {
    if (defaultPrevented || form.getAttribute("method")?.toLowerCase() !== "post") return;
    form.setAttribute("aria-busy", "true");
    // A reply that is a download leaves this page in place.
    setTimeout(() => form.removeAttribute("aria-busy"), 5000);
  });

  addEventListener("pageshow", () => {
    for (const form of document.querySelectorAll("form[aria-busy]")) form.removeAttribute("aria-busy");
  });

  // A refused form may be far down the page that comes back.
  document.querySelector("main [aria-invalid=true]")?.focus();

  const outline = document.querySelector(".player > details.sheet");
  if (outline && matchMedia("(min-width: 60rem)").matches) {
    if (!CSS.supports("selector(::details-content)")) outline.open = true;
    const current = outline.querySelector("[aria-current]");
    if (current) {
      const below = current.getBoundingClientRect().top - outline.getBoundingClientRect().top;
      outline.scrollTop = below - outline.clientHeight / 2;
    }
  }
})();
