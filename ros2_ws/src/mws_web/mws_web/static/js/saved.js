// Values kept in the browser. Where it forbids storage they last as long as the page.

const fallback = new Map();

const keyOf = (name) => `mws.1.${name}`;

export function load(name, otherwise = null, area = "localStorage") {
  try {
    return JSON.parse(window[area].getItem(keyOf(name))) ?? fallback.get(name) ?? otherwise;
  } catch {
    return fallback.get(name) ?? otherwise;
  }
}

export function save(name, value, area = "localStorage") {
  try {
    window[area].setItem(keyOf(name), JSON.stringify(value));
  } catch {
    fallback.set(name, value);
  }
}
