import { post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { redraw, state } from "../core/state.js";
import { field, form } from "../parts/forms.js";
import { card, heading, note, problem } from "../parts/layout.js";

export function loginPage() {
  if (!state.session.can_log_in)
    return [heading("Log in"), note("The plant file names no users. Add one with “utiltwin password NAME”.")];
  const name = h("input", { autocomplete: "username", autocapitalize: "none", required: true });
  const password = h("input", { type: "password", autocomplete: "current-password", required: true });
  const outcome = h("div");

  async function logIn() {
    try {
      await post("login", { name: name.value, password: password.value });
      if (location.hash === "#/login") history.replaceState(null, "", "#/");
      redraw();
    } catch (error) {
      fill(outcome, problem(error));
    }
  }

  const fields = form(logIn, field("Name", name), field("Password", password), outcome, h("button.primary", "Log in"));
  return h("div.stack.narrow", heading("Log in"), card("", fields));
}
