// Which jobs the table shows. The queue is narrowed here, from the pushes; the history by the server.

import { h } from "../dom.js";
import { label } from "../format.js";
import { icon } from "../icons.js";
import { robotOf, stepsOf } from "../jobs.js";
import { placeName, site } from "../site.js";
import { changing, robots } from "../store.js";

export const filter = { q: "", state: "", robot: "", product: "", place: "" };

export const isFiltered = () => Object.values(filter).some(Boolean);

export function matches(job) {
  const places = stepsOf(job).map((step) => step.location);
  const facts = [job.id, job.product, ...places, job.owner, job.recipient, job.note, robotOf(job), job.reason];
  const text = facts.join(" ").toLowerCase();
  const words = filter.q.toLowerCase().split(/\s+/);
  const fits = (wanted, value) => !wanted || wanted === value;
  return (
    words.every((word) => text.includes(word)) &&
    fits(filter.state, job.state) &&
    fits(filter.robot, robotOf(job)) &&
    fits(filter.product, job.product) &&
    fits(filter.place, job.deliver_to)
  );
}

/** The filter as a query, among `states`. */
export function filterQuery(states) {
  const query = new URLSearchParams(Object.entries(filter).filter(([, value]) => value));
  if (!filter.state) for (const state of states) query.append("state", state);
  return query;
}

export function filterView(states, onChange) {
  const set = (name) =>
    changing((event) => {
      filter[name] = event.target.value;
      onChange();
    });
  const select = (name, any, values, text = label) =>
    h(
      "select",
      { "aria-label": `Filter by ${name}`, value: filter[name], onchange: set(name) },
      h("option", { value: "" }, any),
      values.map((value) => h("option", { value }, text(value))),
    );
  const names = (things) => things.map((thing) => thing.name);
  const search = { type: "search", "aria-label": "Search jobs", placeholder: "Search", maxlength: 200 };
  return h(
    "div.filters",
    { role: "search" },
    h("div.search", null, icon("search"), h("input", { ...search, value: filter.q, oninput: set("q") })),
    select("state", "Any state", states),
    select("robot", "Any robot", names(robots()), String),
    select("product", "Any product", [...site.products.keys()]),
    select("place", "Any place", names(site.places), placeName),
  );
}
