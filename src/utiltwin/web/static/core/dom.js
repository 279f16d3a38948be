// Builds elements. A string always becomes a text node, never markup, so users' text stays text.

const SVG_TAGS = new Set(["svg", "g", "path", "circle", "rect", "line", "text"]);
const properties = new WeakMap();
const isProperty = (name) => name.startsWith("on") || name === "checked";

const nodes = (children) =>
  children
    .flat(Infinity)
    .filter((child) => child || child === 0)
    .map((child) => (child instanceof Node ? child : document.createTextNode(child)));

/** `h("a.quiet", { href }, "text")`. The attributes may be left out; false, null and "" children are. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const own = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (isProperty(name)) own[name] = value;
    else if (name === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  if (classes.length) element.classList.add(...classes);
  properties.set(Object.assign(element, own), own);
  element.append(...nodes(children));
  return element;
}

export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

export const fill = (parent, ...children) => parent.replaceChildren(...nodes(children));

/** Like `fill`, but keeps the elements that are there, and with them focus, selection and scrolling.
 * An element with another `data-key` is replaced, so that a focused button never comes to mean something else. */
export function patch(parent, ...children) {
  const wanted = nodes(children);
  const present = [...parent.childNodes];
  present.slice(wanted.length).forEach((node) => node.remove());
  wanted.forEach((node, index) => (present[index] ? update(present[index], node) : parent.append(node)));
}

function update(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.dataset?.key !== fresh.dataset?.key) return old.replaceWith(fresh);
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || old.getAttribute(name) === value) continue; // the reader opens and closes a fold
    if (name === "style") old.style.cssText = fresh.style.cssText;
    else if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  for (const name of Object.keys(properties.get(old))) if (!(name in properties.get(fresh))) old[name] = null;
  properties.set(Object.assign(old, properties.get(fresh)), properties.get(fresh));
  patch(old, [...fresh.childNodes]);
}
