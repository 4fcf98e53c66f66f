// The forecast's grid: totals, marks, pasting and copying. Its inputs have no names, and go in one field.

(() => {
  const form = document.getElementById("forecast");
  const report = form.querySelector(".grid-report");
  const tabs = [...form.querySelectorAll("[data-tab]")];
  const totals = form.querySelectorAll("[data-total]");
  const places = new Map();
  const channels = [...form.querySelectorAll("[data-channel]")].map((box, channel) => ({
    box,
    days: [...box.querySelectorAll("tbody tr")].map((row, day) => {
      const inputs = [...row.querySelectorAll("input")];
      inputs.forEach((input, hour) => places.set(input, { channel, day, hour }));
      return { ...row.dataset, inputs, sum: row.querySelector(".grid-sum") };
    }),
  }));
  const isChanged = (input) => !GridNumbers.same(input.value, input.dataset.saved);
  let isSending = false;

  function word(name, values = {}) {
    const text = document.getElementById("grid-words").content.querySelector(`[data-word=${name}]`).textContent;
    return text.replace(/\{(\w+)\}/g, (_, key) => values[key]);
  }

  /** Adds a line to the report. Choosing one of its `actions`, each a label and a function, removes it. */
  function say(tone, text, actions = []) {
    const line = Object.assign(document.createElement("p"), { className: `tone-${tone}` });
    line.append(Object.assign(document.createElement("span"), { textContent: text }));
    for (const [label, act] of actions) {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: label });
      button.addEventListener("click", () => {
        line.remove();
        act();
      });
      line.append(button);
    }
    report.append(line);
  }

  function refresh() {
    channels.forEach(({ days }, channel) => {
      let total = 0;
      for (const { inputs, sum } of days) {
        const wh = inputs.reduce((before, input) => before + (GridNumbers.wh(input.value) || 0), 0);
        sum.textContent = inputs.some((input) => input.value) ? GridNumbers.kwh(wh) : "";
        total += wh;
        for (const input of inputs) input.classList.toggle("grid-changed", isChanged(input));
      }
      totals[channel].textContent = GridNumbers.kwh(total);
    });
  }

  function judge(input) {
    const wh = GridNumbers.wh(input.value) ?? 0;
    const most = Number(channels[places.get(input).channel].box.dataset.most);
    input.setAttribute("aria-invalid", isChanged(input) && !(wh >= 0 && wh <= most));
  }

  function write(cells) {
    for (const [input, value] of cells) {
      input.value = value;
      judge(input);
    }
    refresh();
  }

  function apply({ refusal, text, pieces }) {
    report.replaceChildren();
    if (refusal) return say("error", word(refusal, { text }));
    const cells = new Map();
    const closed = [];
    let filled = 0;
    for (const { channel, day: position, hour, values, fault } of pieces) {
      const day = channels[channel].days[position];
      const pairs = (texts) => day.inputs.slice(hour, hour + texts.length).map((input, at) => [input, texts[at]]);
      if (day.inputs[0].readOnly) {
        if (pairs(values).some(([input, value]) => value && !GridNumbers.same(input.value, value))) closed.push(day);
      } else if (fault === "odd") {
        const hours = day.inputs.length;
        const byClock = day.inputs.map((input) => values[parseInt(input.dataset.clock, 10)]);
        say("warning", word("odd", { day: day.name, hours }), [
          [word(`clock${hours}`), () => write(pairs(byClock))],
          [word(`order${hours}`), () => write(pairs(values))],
        ]);
      } else if (fault) {
        say("error", word(fault, { day: day.name }));
      } else {
        for (const [input, value] of pairs(values)) cells.set(input, value);
        filled++;
      }
    }
    if (closed.length) say("warning", `${word("closed", { count: closed.length })} ${closed.at(-1).note}`);
    const before = [...cells.keys()].map((input) => [input, input.value]);
    write(cells);
    const undo = () => {
      write(before);
      report.replaceChildren();
    };
    if (filled) say("success", word("filled", { count: filled }), [[word("undo"), undo]]);
    report.scrollIntoView({ block: "nearest" });
  }

  function onCell(name, handle) {
    form.addEventListener(name, (event) => {
      const at = places.get(event.target);
      if (at) handle(event, channels[at.channel].days, at);
    });
  }

  onCell("input", (event) => {
    judge(event.target);
    refresh();
  });
  onCell("focusin", (event, days, at) => {
    event.target.select();
    const { name, note } = days[at.day];
    const isOpen = !event.target.closest(".grid-closed");
    form.querySelector(".grid-where").textContent = isOpen ? `${name}, ${event.target.dataset.clock} · ${note}` : note;
  });
  onCell("keydown", (event, days, at) => {
    const next = event.key === "Escape" ? form.querySelector("[value=preview], a[download]") : GridKeys.target(event, days, at);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
  onCell("paste", (event, days, at) => {
    if (!form.querySelector("[value=preview]")) return;
    const text = event.clipboardData.getData("text/plain");
    event.preventDefault();
    apply(GridPaste.plan(text, days, at));
  });

  tabs.forEach((tab, chosen) =>
    tab.addEventListener("click", () =>
      channels.forEach(({ box }, channel) => {
        box.hidden = channel !== chosen;
        tabs[channel].setAttribute("aria-pressed", channel === chosen);
      }),
    ),
  );

  form.querySelector("[data-copy=go]")?.addEventListener("click", () => {
    const value = (name) => form.querySelector(`[data-copy=${name}]`).value;
    const [source, first, last] = ["source", "first", "last"].map((name) => value(name) - 1);
    const channel = channels.findIndex(({ box }) => !box.hidden);
    const choice = { source, first, last, length: Number(value("length")), weekdays: value("weekdays") };
    apply(GridCopy.plan(channels[channel].days, channel, choice));
  });

  form.addEventListener("submit", () => {
    isSending = true;
    const cells = channels.map(({ days }) => days.flatMap(({ inputs }) => inputs.map((input) => input.value)));
    form.elements.cells.value = JSON.stringify(cells);
  });
  addEventListener("pageshow", () => (isSending = false));
  addEventListener("beforeunload", (event) => {
    if (!isSending && [...places.keys()].some(isChanged)) event.preventDefault();
  });

  refresh();
  for (const { box } of channels) {
    const first = box.querySelector("[aria-invalid=true]") ?? box.querySelector("input:not([readonly])");
    if (first) box.scrollTop = first.closest("tr").offsetTop - 3 * first.offsetHeight;
  }
})();
