// Phones show a page's notifications only through a service worker. This one does nothing else.

addEventListener("notificationclick", (event) => {
  event.notification.close();
  const show = ([page]) => (page ? page.focus() : clients.openWindow(event.notification.data));
  event.waitUntil(clients.matchAll({ type: "window", includeUncontrolled: true }).then(show));
});
