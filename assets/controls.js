/* Keeps each slider, its box and the server's value in step, and knows when a drag is on. */
(() => {
  "use strict";

  const ui = (window.hybridan ??= {});
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const context = () => window.dash_clientside.callback_context;
  const fired = () => context().triggered.map(({ prop_id }) => prop_id.replace(/\.\w+$/, ""));
  const inputs = {}; // the text that each slider or choice stands at
  const boxes = {}; // the text that each box held when it was last read or written

  function write(name, text) {
    if (boxes[name] === text) return;
    const box = document.querySelector(`#control-${name} .box input`);
    const beingTyped = box === document.activeElement && name in boxes && box.value !== boxes[name];
    const asLaidOut = !(name in boxes) && box?.value === text;
    boxes[name] = text;
    if (box && !beingTyped && !asLaidOut) set({ box: name }, { value: text });
  }

  function report(name, text) {
    if (inputs[name] === text) return; // our own write
    inputs[name] = text;
    ui.edit(name, text); // first, so that the server works while the box is redrawn
    write(name, text);
  }

  // Sliders are read from the page, because a Dash callback would tell of a move 30 ms later.
  let held = null;
  const hold = ({ target }) => (held = target.closest?.(".mantine-Slider-root"));
  for (const event of ["pointerdown", "keydown"]) document.addEventListener(event, hold, true);
  new MutationObserver((records) => {
    const thumb = records.find(({ target }) => held?.contains(target))?.target;
    if (!thumb) return;
    const name = thumb.closest(".control").id.replace("control-", "");
    const text = thumb.getAttribute("aria-valuenow");
    if (Number(text) !== Number(inputs[name])) report(name, text);
  }).observe(document, { subtree: true, attributeFilter: ["aria-valuenow"] });

  ui.controls = {
    chosen() {
      for (const { id, value } of context().inputs_list[0]) {
        if (fired().includes(JSON.stringify({ control: id.control, kind: id.kind }))) report(id.control, value);
      }
    },

    typed() {
      for (const { id, value } of context().states_list[0]) {
        if (!fired().includes(JSON.stringify(id)) || boxes[id.box] === value) continue;
        boxes[id.box] = value;
        ui.edit(id.box, value ?? "");
      }
    },

    show(values) {
      for (const [name, text] of Object.entries(values)) {
        const row = document.getElementById(`control-${name}`);
        if (!row) continue;
        write(name, text);
        if (inputs[name] === text) continue;
        inputs[name] = text;
        const thumb = row.querySelector("[role=slider]");
        if (thumb && thumb.getAttribute("aria-valuenow") !== text) {
          set({ control: name, kind: "slider" }, { value: Number(text) });
        } else if (row.querySelector("[role=radiogroup]")) {
          set({ control: name, kind: "choice" }, { value: text });
        }
      }
    },
  };

  const drag = (ui.drag = { on: false, moved: false });
  document.addEventListener("pointerdown", ({ target }) => {
    drag.on = Boolean(target.closest(".mantine-Slider-root"));
  });
  for (const event of ["pointerup", "pointercancel"]) {
    document.addEventListener(event, () => {
      if (!drag.on) return;
      drag.on = drag.moved = false;
      ui.plots.refit();
    });
  }
})();
