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

  ui.controls = {
    moved() {
      for (const { id, value } of context().inputs_list[0]) {
        const text = String(value);
        const touched = fired().includes(JSON.stringify({ control: id.control, kind: id.kind }));
        // Dash also reports our own writes.
        if (!touched || inputs[id.control] === text) continue;
        inputs[id.control] = text;
        ui.edit(id.control, text); // first, so that the server works while the box is redrawn
        write(id.control, text);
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
        if (row.querySelector("[role=slider]")) {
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
