// The form for a job that no product covers.

import { notify } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { label } from "../format.js";
import { icon } from "../icons.js";
import { KINDS } from "../jobs.js";
import { changing, robots } from "../store.js";
import { newKey, submitOnce } from "../submit.js";
import { field, iconButton, placeSelect } from "../widgets.js";

const TITLES = { fetch: "Collect", process: "Make on board", deliver: "Hand over" };
const NUMBER = { type: "number", min: 0, step: "any" };

const machines = () => [...new Set(robots().flatMap((robot) => robot.machines))].sort();

const draftStep = (kind) => ({
  key: Math.random(),
  item: "",
  location: "",
  machine: machines()[0] ?? "",
  duration: kind === "process" ? "120" : "15",
  needsText: "",
  needs: null,
});

export function showCustomJob() {
  const key = newKey();
  const draft = { id: "", release: "", deadline: "", priority: "", file: null };
  for (const kind of KINDS) draft[kind] = kind !== "process" || machines().length ? [draftStep(kind)] : [];
  showDialog({
    title: "Custom job",
    wide: true,
    body: (refusal) => [KINDS.map((kind) => stepList(draft, kind, refusal)), options(draft, refusal)],
    action: "Submit job",
    async submit() {
      const body = toJob(draft);
      const { id, repeated, state } = await submitOnce(key, "jobs", body, draft.file);
      notify(repeated ? `nothing new was ordered: ${id} is already ${state}` : `${id} is queued`);
    },
  });
}

function toJob(draft) {
  const number = (text) => (text === "" ? undefined : Number(text));
  const job = {
    id: draft.id.trim() || undefined,
    release: number(draft.release),
    deadline: number(draft.deadline),
    priority: number(draft.priority),
  };
  for (const kind of KINDS) {
    job[kind] = draft[kind].map(({ item, location, machine, duration, needs }) => ({
      item: item.trim() || undefined,
      ...(kind === "process" ? { machine } : { location }),
      duration: Number(duration),
      needs: needs ?? undefined,
    }));
  }
  return job;
}

function input(owner, name, invalid, props) {
  return h("input", {
    value: owner[name],
    oninput: changing((event) => (owner[name] = event.target.value)),
    "aria-invalid": invalid,
    ...props,
  });
}

function stepList(draft, kind, refusal) {
  const add = changing(() => draft[kind].push(draftStep(kind)));
  return h(
    "fieldset",
    { class: kind },
    h("legend", null, TITLES[kind]),
    draft[kind].map((step, index) =>
      stepRow(draft[kind], index, kind, (name) => refusal?.field === `${kind}.${index}.${name}`),
    ),
    h("button.small", { type: "button", onclick: add }, icon("plus"), "Add a step"),
  );
}

function stepRow(steps, index, kind, isWrong) {
  const step = steps[index];
  const setMachine = changing((event) => (step.machine = event.target.value));
  const setNeeds = changing(({ target }) => {
    const names = target.value
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean);
    Object.assign(step, { needsText: target.value, needs: names.length ? names : null });
  });
  const machineOptions = machines().map((value) => h("option", { value }, label(value)));
  return h(
    "div.step-row",
    { key: step.key },
    field("Item", input(step, "item", isWrong("item"), { maxlength: 200, autofocus: kind === "fetch" && index === 0 })),
    kind === "process"
      ? field(
          "Machine",
          h(
            "select",
            { required: true, value: step.machine, onchange: setMachine, "aria-invalid": isWrong("machine") },
            machineOptions,
          ),
        )
      : field(
          "Place",
          placeSelect(step.location, (name) => (step.location = name), { "aria-invalid": isWrong("location") }),
        ),
    field("Seconds", input(step, "duration", isWrong("duration"), { ...NUMBER, required: true })),
    kind === "fetch"
      ? h("span")
      : field("Needs items", h("input", { value: step.needsText, oninput: setNeeds, placeholder: "the step before" })),
    iconButton(
      "close",
      "Remove this step",
      changing(() => steps.splice(index, 1)),
      { disabled: kind === "deliver" && steps.length === 1 },
    ),
  );
}

function options(draft, refusal) {
  const option = (text, name, props) => field(text, input(draft, name, refusal?.field === name, props));
  const onchange = changing((event) => (draft.file = event.target.files[0]));
  return h(
    "fieldset.options",
    null,
    h("legend", null, "Options"),
    option("Id", "id", { maxlength: 200, placeholder: "automatic" }),
    option("Start after (s)", "release", { ...NUMBER, placeholder: "0" }),
    option("Deadline (s)", "deadline", { ...NUMBER, placeholder: "none" }),
    option("Priority", "priority", { ...NUMBER, placeholder: "1" }),
    field("PDF to print", h("input", { type: "file", accept: "application/pdf,.pdf", onchange })),
  );
}
