"use strict";

// Reports how a lesson's video is watched. It resumes because the page puts the saved position in its address.
(() => {
  const REPORT_EVERY_MS = 10_000;
  const KNOCK_EVERY_MS = 500;
  // Time moving further than this between two updates is a seek, not watching.
  const LONGEST_STEP_SECONDS = 3;

  // Talks with a player in a frame. It may load before or after this script, so knock until it answers.
  // A player may speak before it has heard a knock, so not every message is an answer.
  const connect = (frame, knock, isAnswer, receive) => {
    const { origin } = new URL(frame.src);
    const send = (message) => frame.contentWindow.postMessage(message, origin);
    const knocking = setInterval(() => send(knock), KNOCK_EVERY_MS);
    addEventListener("message", ({ source, origin: sender, data }) => {
      if (source !== frame.contentWindow || sender !== origin) return;
      let message;
      try {
        message = typeof data === "string" ? JSON.parse(data) : data;
      } catch {
        return;
      }
      if (!message) return;
      if (isAnswer(message)) clearInterval(knocking);
      receive(message, send);
    });
  };

  // YouTube speaks only to the origin in its address. That is the site's own, and the page may be open under another name.
  const speakingHere = (frame) => {
    const address = new URL(frame.src);
    if (address.searchParams.get("origin") === location.origin) return frame;
    address.searchParams.set("origin", location.origin);
    // A new frame, because a new address in the old one would add a step to the Back button.
    const fresh = Object.assign(frame.cloneNode(), { src: address });
    frame.replaceWith(fresh);
    return fresh;
  };

  // An adapter is named by `data-player`, and calls `on.play()`, `on.time(seconds, duration)`, `on.pause()` and `on.end()`.
  const adapters = {
    file(video, on) {
      video.addEventListener("play", on.play);
      video.addEventListener("timeupdate", () => on.time(video.currentTime, video.duration));
      video.addEventListener("pause", () => video.ended || on.pause());
      video.addEventListener("ended", on.end);
      if (!video.paused) on.play();
    },

    youtube(frame, on) {
      const states = { 0: on.end, 1: on.play, 2: on.pause };
      let state;
      const isAnswer = ({ event }) => ["initialDelivery", "alreadyInitialized"].includes(event);
      connect(speakingHere(frame), JSON.stringify({ event: "listening", id: 1, channel: "widget" }), isAnswer, ({ event, info }) => {
        if (!info || !["initialDelivery", "infoDelivery"].includes(event)) return;
        on.time(info.currentTime, info.duration ?? info.progressState?.duration);
        if (info.playerState === undefined || info.playerState === state) return;
        state = info.playerState;
        states[state]?.();
      });
    },

    vimeo(frame, on) {
      const events = {
        play: on.play,
        timeupdate: (data) => on.time(data?.seconds, data?.duration),
        pause: (data) => data?.percent === 1 || on.pause(),
        ended: on.end,
      };
      const isAnswer = ({ event, method }) => event === "ready" || method === "ping";
      // Objects, as Vimeo's own library sends. JSON text belongs to its older protocol, with other event names.
      connect(frame, { method: "ping" }, isAnswer, ({ event, method, data }, send) => {
        if (isAnswer({ event, method })) {
          for (const value of Object.keys(events)) send({ method: "addEventListener", value });
        }
        events[event]?.(data);
      });
    },

    // The player.js protocol. A player that is ready already says so again when it is asked for that event.
    bunny(frame, on) {
      const events = {
        play: on.play,
        timeupdate(value) {
          const { seconds, duration } = (typeof value === "string" ? JSON.parse(value) : value) ?? {};
          on.time(seconds, duration);
        },
        pause: on.pause,
        ended: on.end,
      };
      const listen = (value) =>
        JSON.stringify({ context: "player.js", version: "0.0.11", method: "addEventListener", value, listener: value });
      const isAnswer = ({ event }) => event === "ready";
      connect(frame, listen("ready"), isAnswer, ({ event, value }, send) => {
        if (isAnswer({ event })) for (const name of Object.keys(events)) send(listen(name));
        events[event]?.(value);
      });
    },
  };

  const showProgress = async (announcement) => {
    const reply = await fetch(location.href, { cache: "no-store" });
    if (!reply.ok) return;
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
    for (const part of document.querySelectorAll("[data-shows-progress]")) {
      part.replaceWith(fresh.getElementById(part.id) ?? part);
    }
    const status = document.getElementById("status");
    status.textContent = announcement;
    setTimeout(() => (status.textContent = ""), 3000);
  };

  const track = (form) => {
    let watched = Number(form.dataset.watched);
    let position = null;
    let length = Infinity;
    let hasPlayed = false;
    let hasEnded = false;
    let hasMoved = false;
    let reportedAt = 0;
    // Facts that stay here until the server has them.
    let unsent = {};

    const report = async () => {
      if (!hasPlayed || !(hasMoved || Object.keys(unsent).length)) return;
      const facts = unsent;
      unsent = {};
      hasMoved = false;
      reportedAt = Date.now();
      const body = new URLSearchParams({
        ...Object.fromEntries(new FormData(form)),
        ...facts,
        watched_seconds: Math.round(Math.min(watched, length)),
        ...(position === null ? {} : { position_seconds: Math.floor(position) }),
      });
      const reply = await fetch(form.action, { method: "POST", body, keepalive: true }).catch(() => null);
      if (reply?.status !== 204) {
        unsent = { ...facts, ...unsent };
        hasMoved = true;
      } else if (facts.completed) {
        showProgress(form.dataset.completed).catch(() => {});
      }
    };

    addEventListener("pagehide", report);
    addEventListener("online", report);
    document.addEventListener("visibilitychange", () => document.hidden && report());

    return {
      play() {
        hasEnded = false;
        if (hasPlayed) return;
        hasPlayed = unsent.started = true;
        report();
      },
      time(seconds, duration) {
        if (duration > 0) length = duration;
        if (!hasPlayed || hasEnded || !Number.isFinite(seconds) || seconds === position) return;
        const step = seconds - (position ?? seconds);
        if (step > 0 && step <= LONGEST_STEP_SECONDS) watched += step;
        position = seconds;
        hasMoved = true;
        if (Date.now() - reportedAt >= REPORT_EVERY_MS) report();
      },
      pause: report,
      end() {
        // A saved position past the end of a replaced video ends it before anyone has pressed play.
        if (!hasPlayed) return;
        hasEnded = unsent.completed = true;
        // The next visit starts from the beginning.
        position = 0;
        report();
      },
    };
  };

  const player = document.querySelector("[data-player]");
  const form = document.getElementById("watch");
  if (player && form) adapters[player.dataset.player]?.(player, track(form));
})();
