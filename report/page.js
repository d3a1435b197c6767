"use strict";
// Draws each chart for the reader's choices. packing.py says how the figures are stored.
(async () => {
  const { charts, parts } = JSON.parse(document.getElementById("figures").textContent);
  const chooser = (name) => document.getElementById(`choose-${name}`);

  function record(position) {
    const [keys, ...values] = parts[position].map((part) => parts[part]);
    return structuredClone(Object.fromEntries(keys.map((key, index) => [key, values[index]])));
  }

  function chosenFigure({ by, figures }) {
    const index = by.map(chooser).reduce((sum, list) => sum * list.length + list.selectedIndex, 0);
    const [layout, ...data] = parts[figures[index]].map(record);
    return { layout, data };
  }

  // A trace's `meta` names what it shows, or what each of its points shows.
  function only(name, data) {
    return data.flatMap((trace) => {
      if (!Array.isArray(trace.meta)) {
        const line = { ...trace.line, color: "#0072B2", width: 2 };
        return trace.meta === name ? [{ ...trace, line, showlegend: true }] : [];
      }
      const own = (values) => values.filter((_, index) => trace.meta[index] === name);
      const marker = { ...trace.marker, color: "#0072B2", size: 11 };
      return [{ ...trace, marker, x: own(trace.x), y: own(trace.y), text: own(trace.text) }];
    });
  }

  function offer(picker, data) {
    const names = data.map((trace) => trace.meta).filter((meta) => typeof meta === "string");
    const before = picker.value;
    picker.replaceChildren(new Option("all", ""), ...names.sort().map((name) => new Option(name, name)));
    picker.value = names.includes(before) ? before : "";
    picker.parentElement.hidden = !names.length;
  }

  function draw(name) {
    const { layout, data } = chosenFigure(charts[name]);
    const picker = document.getElementById(`pick-${name}`);
    if (picker) offer(picker, data);
    const element = document.getElementById(name);
    const shown = picker?.value ? only(picker.value, data) : data;
    const figure = fitToWidth({ data: shown, layout }, element.clientWidth);
    element.style.height = `${figure.layout.height}px`;
    return Plotly.newPlot(element, figure.data, figure.layout, {
      displaylogo: false,
      modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d", "resetScale2d"]],
      toImageButtonOptions: { format: "svg", filename: name, width: null, height: null },
    });
  }

  async function drawAll() {
    delete document.body.dataset.drawn;
    for (const name of Object.keys(charts)) {
      await draw(name);
      await new Promise((resume) => setTimeout(resume)); // lets the top of the page show meanwhile
    }
    document.body.dataset.drawn = "true";
  }

  for (const [name, { by }] of Object.entries(charts)) {
    for (const list of [...by.map(chooser), document.getElementById(`pick-${name}`)]) {
      list?.addEventListener("change", () => draw(name));
    }
  }

  // A phone changes its height at every scroll, so only a new width counts.
  let width = document.body.clientWidth;
  let pending;
  addEventListener("resize", () => {
    if (document.body.clientWidth === width) return;
    width = document.body.clientWidth;
    clearTimeout(pending);
    pending = setTimeout(drawAll, 200);
  });
  await drawAll();
})();
