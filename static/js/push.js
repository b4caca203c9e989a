"use strict";

// The card that turns this browser's notifications on and off.
(() => {
  const card = document.getElementById("push");
  const alert = card.querySelector("[role=alert]");
  const { token, worker, stateUrl, onUrl, offUrl, failed } = card.dataset;
  let isBusy = false;

  // What the site said, in words for the person.
  class Refusal extends Error {}

  const show = (state) => {
    for (const part of card.querySelectorAll("[data-when]")) part.hidden = part.dataset.when !== state;
  };

  // A redirect leads to the sign-in page, and must not pass for success.
  const call = async (url, fields) => {
    const post = fields && { method: "POST", headers: { "X-CSRFToken": token }, body: new URLSearchParams(fields) };
    const reply = await fetch(url, { redirect: "error", ...post });
    if (reply.status === 400) throw new Refusal((await reply.json()).error);
    if (!reply.ok) throw new Error(reply.statusText);
    return reply;
  };

  const current = async () => (await navigator.serviceWorker.getRegistration(worker))?.pushManager.getSubscription();

  const subscribe = async ({ key, isOn }) => {
    await navigator.serviceWorker.register(worker);
    const { pushManager } = await navigator.serviceWorker.ready;
    const bytes = Uint8Array.from(atob(key.replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
    const earlier = await pushManager.getSubscription();
    // One that someone else left, or that was made under another key, is not used again.
    if (earlier && !(isOn && `${new Uint8Array(earlier.options.applicationServerKey)}` === `${bytes}`)) await earlier.unsubscribe();
    const { endpoint, keys } = (await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: bytes })).toJSON();
    await call(onUrl, { endpoint, ...keys });
  };

  const ask = async () => (await call(stateUrl)).json();
  const notOn = () => (Notification.permission === "denied" ? "blocked" : "off");

  // Each gives the state that it leaves.
  const steps = {
    async open() {
      const state = await ask();
      if (!state.isOn) return notOn();
      if (Notification.permission !== "granted") return steps.off();
      show("on");
      await subscribe(state);
      return "on";
    },
    async on() {
      // Safari asks only in direct answer to a press, so this comes first.
      if ((await Notification.requestPermission()) !== "granted") return notOn();
      await subscribe(await ask());
      return "on";
    },
    async off() {
      await call(offUrl, {});
      await (await current())?.unsubscribe().catch(() => {});
      return notOn();
    },
  };

  const run = async (step) => {
    if (isBusy) return;
    isBusy = card.ariaBusy = true;
    alert.hidden = true;
    try {
      show(await steps[step]());
      if (step !== "open") card.querySelector("[data-when]:not([hidden]) > button")?.focus();
    } catch (error) {
      alert.querySelector("p").textContent = error instanceof Refusal ? error.message : failed;
      alert.hidden = false;
    } finally {
      isBusy = card.ariaBusy = false;
    }
  };

  if (!("serviceWorker" in navigator && "PushManager" in window && "Notification" in window)) return show("unsupported");
  for (const button of card.querySelectorAll("[data-turn]")) button.addEventListener("click", () => run(button.dataset.turn));
  run("open");
})();
