// The sheet of QR codes, one to put up at each place.

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { Remote } from "../remote.js";
import { placeName, site } from "../site.js";
import { errorNote, pager } from "../widgets.js";

const PAGE = 120;
const MARGIN = 4; // modules, as the standard asks
const places = new Remote();
const drawn = new WeakMap();
let offset = 0;

export function codesView() {
  const page = site.publicUrl ?? new URL(".", location).href;
  const found = places.get(`places?${new URLSearchParams({ page, offset, limit: PAGE })}`, site.edition);
  const isLocal = /^(localhost|127\..*|\[::1\])$/.test(new URL(page).hostname);
  return h(
    "div.sheet",
    null,
    h(
      "header.sheet-head",
      null,
      h(
        "div.grow",
        null,
        h("h1", null, "Place codes"),
        h("p.muted", null, "Put each code up at its place. It opens the order page with that place chosen."),
      ),
      h("button.primary", { onclick: () => print() }, icon("printer"), "Print"),
    ),
    isLocal && errorNote(`A phone cannot open ${page}. Open this page by the address that phones use, and print that.`),
    errorNote(places.error),
    found && [h("ul.codes", null, found.places.map(card)), pager(offset, PAGE, found.total, (next) => (offset = next))],
  );
}

function card(place) {
  if (!drawn.has(place)) {
    const name = placeName(place.name);
    const link = h("a.muted", { href: place.link }, place.link);
    drawn.set(place, h("li.card", null, h("h2", null, name), code(place.qr, name), h("p", null, "Scan to order"), link));
  }
  return drawn.get(place);
}

function code(rows, name) {
  const size = rows.length + 2 * MARGIN;
  const runs = rows.flatMap((row, y) =>
    [...row.matchAll(/1+/g)].map((run) => `M${run.index + MARGIN} ${y + MARGIN}h${run[0].length}v1h-${run[0].length}z`),
  );
  return h(
    "svg.qr",
    { viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": `QR code for ${name}` },
    h("rect", { width: size, height: size, fill: "#fff" }),
    h("path", { d: runs.join(""), fill: "#000" }),
  );
}
