// What every page may read: the site, who is logged in, and this browser's choices.

export const state = { site: null, session: null, usUnits: null };

export const isOperator = () => state.session.role === "operator";

export const preference = (name, usual) => localStorage.getItem(name) ?? usual;

export function prefer(name, value) {
  localStorage.setItem(name, value);
  redraw();
}

/** Ask again who is logged in, and draw the page anew. */
export const redraw = () => dispatchEvent(new Event("redraw"));
