// Values kept in the browser. Where it forbids storage they last as long as the page.

const fallback = new Map();

export function load(name, otherwise = null, area = "localStorage") {
  try {
    return JSON.parse(window[area].getItem(`mws.1.${name}`)) ?? fallback.get(name) ?? otherwise;
  } catch {
    return fallback.get(name) ?? otherwise;
  }
}

export function save(name, value, area = "localStorage") {
  try {
    window[area].setItem(`mws.1.${name}`, JSON.stringify(value));
  } catch {
    fallback.set(name, value);
  }
}
