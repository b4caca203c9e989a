// Live Markdown preview, and uploads that write their address into a field.
addEventListener("DOMContentLoaded", () => {
  for (const editor of document.querySelectorAll("[data-editor]")) {
    const field = editor.querySelector("textarea, input[type=text]");
    const button = editor.querySelector("[data-choose]");
    // Kept out of the page, where Unfold would take it for one of its own widgets.
    const chooser = Object.assign(document.createElement("input"), {
      type: "file",
      accept: button.dataset.choose,
      multiple: editor.dataset.editor !== "address",
    });
    const status = editor.querySelector("[role=status]");
    const frame = editor.querySelector("iframe");

    function report(text, failed = false) {
      status.textContent = text;
      status.classList.toggle("staff-danger", failed);
    }

    async function post(url, name, value) {
      const body = new FormData();
      body.set("csrfmiddlewaretoken", field.form.elements.csrfmiddlewaretoken.value);
      body.set(name, value);
      try {
        return await (await fetch(url, { method: "POST", body })).json();
      } catch {
        return { error: editor.dataset.failed };
      }
    }

    function write({ name, url, isPicture }) {
      if (editor.dataset.editor === "address") {
        field.value = url;
      } else if (editor.dataset.editor === "resource") {
        field.value = `${field.value.trimEnd()}\n${name} | ${url}`.trimStart();
      } else {
        const label = (isPicture ? name.replace(/\.\w+$/, "") : name).replace(/[\\[\]*_`<]/g, "\\$&");
        const link = isPicture ? `\n\n![${label}](${url})\n\n` : `[${label}](${url})`;
        field.setRangeText(link, field.selectionEnd, field.selectionEnd, "end");
      }
      for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true }));
    }

    async function upload(files) {
      for (const file of files) {
        report(editor.dataset.busy);
        const reply = await post(editor.dataset.upload, "file", file);
        if (reply.error) return report(reply.error, true);
        write(reply);
        report(editor.dataset.done);
      }
    }

    field.setSelectionRange(field.value.length, field.value.length);
    button.addEventListener("click", () => chooser.click());
    chooser.addEventListener("change", () => upload([...chooser.files]).then(() => (chooser.value = "")));
    for (const type of ["paste", "drop"]) {
      field.addEventListener(type, (event) => {
        const data = event.clipboardData || event.dataTransfer;
        // Text copied from a word processor comes with a picture of itself.
        if (!data.files.length || (type === "paste" && data.types.includes("text/plain"))) return;
        event.preventDefault();
        upload([...data.files]);
      });
    }
    if (!frame) continue;

    async function preview() {
      const text = field.value;
      const reply = text ? await post(editor.dataset.preview, "text", text) : { html: "" };
      const page = frame.contentDocument.querySelector(".prose");
      if (reply.error) report(reply.error, true);
      else if (page && text === field.value) page.innerHTML = reply.html;
    }

    let waiting;
    field.addEventListener("input", () => {
      clearTimeout(waiting);
      waiting = setTimeout(preview, 250);
    });
    field.addEventListener("scroll", () => {
      const page = frame.contentDocument.scrollingElement;
      const share = field.scrollTop / (field.scrollHeight - field.clientHeight || 1);
      page.scrollTop = share * (page.scrollHeight - page.clientHeight);
    });
    addEventListener("load", () => {
      // Following a link would replace the preview with another page.
      frame.contentDocument.addEventListener("click", (event) => event.target.closest("a") && event.preventDefault());
      preview();
    });
  }
});
