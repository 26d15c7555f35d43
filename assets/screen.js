/* The status line, the notices and the address bar. */
(() => {
  "use strict";

  const ADDRESS_MS = 300; // Safari refuses more than a hundred changes of address in half a minute
  const ui = (window.hybridan ??= {});
  let wanted = "";
  let resting = false;

  function writeAddress() {
    if (wanted === window.location.search) return;
    window.history.replaceState(window.history.state, "", window.location.pathname + wanted);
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

    address(query) {
      wanted = query && `?${query}`;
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
