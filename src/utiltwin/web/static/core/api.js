// Talks to the daemon, and keeps track of whether it answers.

const TIMEOUT = 15_000;
const listeners = { connection() {}, login() {} };
let polls = [];

/** `listener(problem)` after each question: "" if the daemon answered. */
export const onConnection = (listener) => (listeners.connection = listener);
export const onLoginNeeded = (listener) => (listeners.login = listener);

class ApiError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

async function request(route, options) {
  let response, body;
  try {
    response = await fetch(`api/v1/${route}`, options);
    body = await response.json();
  } catch {
    // A proxy answers for a daemon that is gone, but not in JSON.
    if (response?.status === 500) throw new ApiError("The daemon failed on this request. Its log says why.", 500);
    listeners.connection("The daemon does not answer.");
    throw new ApiError("The daemon does not answer.", 0);
  }
  listeners.connection("");
  if (!response.ok) throw new ApiError(body.detail, response.status);
  return body;
}

export function get(route, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value || value === 0);
  return request(`${route}?${new URLSearchParams(given)}`, { signal: AbortSignal.timeout(TIMEOUT) });
}

export const post = (route, body = {}) =>
  request(route, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

/** Runs `work` now and every so often while the page shows. Returns a function that runs it again at once.
 * Runs never overlap, so an old answer cannot overwrite a newer one. */
export function poll(work, { seconds = 2, onError = console.error } = {}) {
  const own = { stopped: false, timer: 0, running: false, again: false, run };
  async function run() {
    clearTimeout(own.timer);
    own.again = own.running;
    if (own.stopped || own.running) return;
    own.running = true;
    try {
      await work();
    } catch (error) {
      if (error.status === 401) listeners.login();
      else if (error.status !== 0 && !own.stopped) onError(error);
    }
    own.running = false;
    if (own.again || !document.hidden) own.timer = setTimeout(run, own.again ? 0 : seconds * 1000);
  }
  polls.push(own);
  own.timer = setTimeout(run);
  return run;
}

export const pollNow = () => polls.forEach((each) => each.run());

export function stopPolling() {
  polls.forEach((each) => (each.stopped = true));
  polls = [];
}

document.addEventListener("visibilitychange", () => document.hidden || pollNow());
