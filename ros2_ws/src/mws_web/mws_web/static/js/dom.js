// Describes elements and patches the page to match, so that focus and scrolling survive each push.
// Strings only ever become text nodes or attribute values: nothing on this page parses markup.

const SVG = "http://www.w3.org/2000/svg";
const CONTROLS = /[\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const PROPERTIES = new Set(["value", "checked"]);

/** h("button.primary", {onclick}, "Order"). Beyond attributes: `key`, `class`, `style` (an object), `mounted(element)`. */
export function h(selector, props, ...children) {
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, props?.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children };
}

export function render(parent, children) {
  const before = parent.described ?? new Map();
  const after = new Map();
  for (const [key, child] of keyed(children)) after.set(key, patch(before.get(key), child, parent));
  for (const [key, node] of before) if (after.get(key) !== node) node.remove();
  let cursor = parent.firstChild;
  for (const node of after.values()) {
    if (node === cursor) cursor = cursor.nextSibling;
    else parent.insertBefore(node, cursor);
  }
  parent.described = after;
}

// A child without a key is known by its position, in which absent siblings count too.
function keyed(children, path = "", found = []) {
  children.forEach((child, index) => {
    if (Array.isArray(child)) keyed(child, `${path}${index}.`, found);
    else if (child || child === 0)
      found.push([child.props?.key == null ? path + index : `${path}:${child.props.key}`, child]);
  });
  return found;
}

/** A stored id may hold a control that would turn the rest of its line around. */
const spelledOut = (text) => text.replace(CONTROLS, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);

function patch(node, child, parent) {
  if (typeof child !== "object") {
    const text = spelledOut(String(child));
    if (!(node instanceof Text)) return new Text(text);
    if (node.data !== text) node.data = text;
    return node;
  }
  if (node?.description === child) return node;
  if (node?.description?.tag !== child.tag) {
    const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
    node = isSvg ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
    if (child.props.mounted) queueMicrotask(() => child.props.mounted(node));
  }
  render(node, child.children); // first, because a select's value needs its options
  const old = node.description?.props ?? {};
  for (const name in { ...old, ...child.props }) setProp(node, name, child.props[name], old[name]);
  node.description = child;
  return node;
}

function setProp(node, name, value, old) {
  if (PROPERTIES.has(name)) {
    if (node[name] !== value) node[name] = value ?? "";
  } else if (value === old || name === "key" || name === "mounted") {
    return;
  } else if (name.startsWith("on")) {
    node[name] = value;
  } else if (name === "style") {
    for (const key in { ...old, ...value })
      if (value?.[key] !== old?.[key]) node.style.setProperty(key, value?.[key] ?? "");
  } else if (value == null || (value === false && !name.startsWith("aria-"))) {
    node.removeAttribute(name);
  } else {
    node.setAttribute(name, value);
  }
}
