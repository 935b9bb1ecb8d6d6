// The browser's notifications. A service worker shows them where there is one, as phones allow no other way.

const WORKER_SCOPE = "static/";
const shownByPage = new Set();

const isAllowed = () => window.Notification?.permission === "granted";

// It fails where the certificate is not trusted. A desktop browser notifies without it.
const registerWorker = () => navigator.serviceWorker?.register("static/notification-worker.js").catch(() => {});

const worker = () => navigator.serviceWorker?.getRegistration(WORKER_SCOPE).catch(() => {});

export async function requestNotifications() {
  if ((await Notification.requestPermission()) === "granted") registerWorker();
}

/** Notifications with the same `tag` replace each other, so several tabs show one. A click leads to the `link`. */
export async function showNotification(title, body, tag, link) {
  if (!isAllowed()) return;
  const options = { body, tag, icon: "static/icon.svg", data: new URL(link, location).href };
  const registration = await worker();
  if (registration?.active) return registration.showNotification(title, options);
  try {
    const notification = new Notification(title, options);
    shownByPage.add(notification);
    notification.onclose = () => shownByPage.delete(notification);
    notification.onclick = () => {
      location.hash = link;
      focus();
    };
  } catch {
    // A phone without the worker has only the sound and the tab's title.
  }
}

/** They name orders and places, so they must not stay on the lock screen for the next person. */
export async function closeNotifications() {
  const shownByWorker = (await (await worker())?.getNotifications()) ?? [];
  for (const notification of [...shownByPage, ...shownByWorker]) notification.close();
}

// The worker tells of a click.
navigator.serviceWorker?.addEventListener("message", ({ data }) => (location.hash = new URL(data).hash));
navigator.serviceWorker?.startMessages();

if (isAllowed()) registerWorker();
