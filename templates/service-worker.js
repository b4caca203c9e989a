"use strict";

self.addEventListener("install", () => self.skipWaiting());

self.addEventListener("push", (event) => {
  const { title, body, path, tag } = event.data.json();
  // A push that is sent twice has the same tag, and so is shown once.
  event.waitUntil(self.registration.showNotification(title, { body, tag, dir: "auto", data: { path } }));
});

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  const address = new URL(event.notification.data.path, self.location.origin);
  // A new window, since one that is open may hold unsent writing.
  if (address.origin === self.location.origin) event.waitUntil(self.clients.openWindow(address.href));
});
