/* The status line, the notices and the address bar. */
(() => {
  "use strict";

  const ADDRESS_MS = 300; // Safari refuses more than a hundred changes of address in half a minute
  const ui = (window.hybridan ??= {});
  let wanted = null;
  let resting = false;

  function writeAddress() {
    if (wanted === null || wanted === window.location.pathname + window.location.search) return;
    window.history.replaceState(window.history.state, "", wanted);
  }

  ui.screen = {
    status(state, { status: text, trials, further } = {}) {
      const element = document.getElementById("status");
      if (!element) return;
      if (text !== undefined || !element.textContent) element.textContent = text ?? "Computing…";
      if (trials !== undefined) element.dataset.trials = trials;
      element.dataset.state = state;
      // Not `disabled`, which would throw the keyboard's focus off the button.
      const idle = state !== "done" || !further;
      document.getElementById("refine")?.setAttribute("aria-disabled", idle);
      if (state === "done") writeAddress();
    },

    notify(notices) {
      ui.fill("notice", notices.length ? notices.join("\n") : null);
    },

    address(path, query) {
      wanted = path + (query && `?${query}`);
      // The other pages open on the same scenario, but choose their own number of draws.
      const carried = new URLSearchParams(query);
      carried.delete("trials");
      for (const anchor of document.querySelectorAll("nav a")) anchor.search = carried;
      if (resting) return;
      resting = true;
      writeAddress();
      setTimeout(() => {
        resting = false;
        writeAddress();
      }, ADDRESS_MS);
    },
  };
})();
