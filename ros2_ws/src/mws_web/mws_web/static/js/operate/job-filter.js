// Which jobs the table shows. The history is narrowed by the server, and so is the queue by words.

import { h } from "../dom.js";
import { label } from "../format.js";
import { icon } from "../icons.js";
import { Remote } from "../remote.js";
import { placeName, site } from "../site.js";
import { changing, robots } from "../store.js";

export const filter = { q: "", state: "", robot: "", product: "", place: "" };

export const isFiltered = () => Object.values(filter).some(Boolean);

const search = new Remote();

/** Those of the open `jobs` that the filter lets through. */
export function narrowed(jobs) {
  const wanted = jobs.filter(fitsChoices);
  if (!filter.q.trim()) return wanted;
  const version = jobs.map((job) => [job.id, listedRobot(job)]).join();
  const found = new Set(search.get(`queue?${new URLSearchParams({ q: filter.q })}`, version)?.ids);
  return wanted.filter((job) => found.has(job.id));
}

const listedRobot = (job) => job.robot ?? job.named_robot ?? job.planned_robot;

function fitsChoices(job) {
  const fits = (wanted, ...values) => !wanted || values.includes(wanted);
  return (
    fits(filter.state, job.state) &&
    fits(filter.robot, listedRobot(job)) &&
    fits(filter.product, job.product) &&
    fits(filter.place, job.place, ...job.deliver.map((step) => step.location))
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
      // What is chosen stays in the list though a reload removes it, or the table would be narrowed by nothing seen.
      [...new Set([...values, filter[name]])].filter(Boolean).map((value) => h("option", { value }, text(value))),
    );
  const names = (things) => things.map((thing) => thing.name);
  const box = { type: "search", "aria-label": "Search jobs", placeholder: "Search", maxlength: 200 };
  return h(
    "div.filters",
    { role: "search" },
    h("div.search", null, icon("search"), h("input", { ...box, value: filter.q, oninput: set("q") })),
    select("state", "Any state", states),
    select("robot", "Any robot", names(robots()), String),
    select("product", "Any product", [...site.products.keys()]),
    select("place", "Any place", names(site.places), placeName),
  );
}
