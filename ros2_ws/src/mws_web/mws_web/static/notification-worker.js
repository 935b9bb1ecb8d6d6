// Phones show a page's notifications only through a service worker. This one does nothing else.

addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(show(event.notification.data));
});

/** The page is outside this worker's scope, so it is asked to turn to the `link` itself. */
async function show(link) {
  const [page] = await clients.matchAll({ type: "window", includeUncontrolled: true });
  if (!page) return clients.openWindow(link);
  page.postMessage(link);
  return page.focus();
}
