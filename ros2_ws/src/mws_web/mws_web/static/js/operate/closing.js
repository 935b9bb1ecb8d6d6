// Closing and reopening doors and lifts: by a click on the map or, for the keyboard, from a list.

import { call } from "../api.js";
import { command } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { isClosed, passageName, sitePassages } from "../site-passages.js";
import { changing, fleet } from "../store.js";
import { field } from "../widgets.js";

const EFFECT = "Robots take another way. A job with no other way waits until it is reopened.";

const setClosed = ({ kind, name }, closed) => call("PUT", "fleet/passages", { kind, name, closed });

export const reopening = ({ kind, name }) => command("PUT", "fleet/passages", { kind, name, closed: false });

export function askAboutPassage(passage) {
  const closed = isClosed(passage);
  const verb = closed ? "Reopen" : "Close";
  showDialog({
    title: `${verb} this ${passage.kind} to robots?`,
    body: () => h("p", null, h("strong", null, passageName(passage)), !closed && `. ${EFFECT}`),
    action: `${verb} ${passage.kind}`,
    submit: () => setClosed(passage, !closed),
  });
}

export function choosePassage() {
  const open = sitePassages().filter((passage) => !isClosed(passage));
  let chosen = "";
  const onchange = changing((event) => (chosen = event.target.value));
  showDialog({
    title: "Close a door or a lift",
    body: () => [
      h("p", null, EFFECT),
      field(
        "Door or lift",
        h(
          "select",
          { required: true, autofocus: true, value: chosen, onchange },
          h("option", { value: "", disabled: true }, "Choose one"),
          open.map((passage, index) => h("option", { value: String(index) }, passageName(passage))),
        ),
      ),
    ],
    action: "Close to robots",
    submit: () => setClosed(open[chosen], true),
  });
}

export function closedPassagesView() {
  const chip = (passage) =>
    h(
      "li",
      { key: `${passage.kind}/${passage.name}` },
      icon("door"),
      passageName(passage),
      h("button.small", reopening(passage), "Reopen"),
    );
  const closed = fleet().closed_passages;
  return closed.length > 0 && h("ul.closed-lanes", { "aria-label": "Closed doors and lifts" }, closed.map(chip));
}
