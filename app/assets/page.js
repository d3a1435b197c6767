// The page's own behaviour in the browser: its steps, uploads, and drags on the chart.
(() => {
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const tab = () => `/tabs/${document.getElementById("page").dataset.tab}`;
  const uploadOf = (name) => `${tab()}/uploads?name=${encodeURIComponent(name)}`;
  const PIXELS_A_TIME = 64;
  const STOPPED = "The app has stopped. Start it again with “udpp app”, and reload this page.";
  let changes = 0;

  async function changeUploads(requests) {
    const faults = [];
    for (const { name, ...request } of requests) {
      set("upload-status", { children: request.body ? `Reading ${name}…` : "", className: "" });
      try {
        const answer = await fetch(uploadOf(name), request);
        if (!answer.ok) faults.push(await answer.text());
      } catch {
        faults.push(`${name}: cannot be sent. It may be a folder, or the app may have been stopped.`);
      }
    }
    set("upload-status", { children: faults.join(" "), className: faults.length ? "notice problem" : "" });
    if (faults.length < requests.length) set("uploads", { data: ++changes });
  }

  const upload = (files) => changeUploads([...files].map((body) => ({ name: body.name, method: "PUT", body })));

  function chooseFiles() {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    input.addEventListener("change", () => upload(input.files));
    input.click();
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("button");
    if (button?.id === "drop-zone") chooseFiles();
    else if (button?.matches(".remove-file")) changeUploads([{ name: button.value, method: "DELETE" }]);
    else if (button?.matches(".go")) set("step", { data: button.value });
  });

  // Files are taken anywhere, as the browser would leave the page to show one that misses the drop zone.
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind !== "drop") return;
      set("step", { data: "flights" });
      upload(event.dataTransfer.files);
    });
  }

  // Dash says nothing when its server has gone.
  const send = window.fetch.bind(window);
  window.fetch = (url, ...more) =>
    send(url, ...more).catch((error) => {
      if (`${url}`.includes("_dash-update")) set("fault", { children: STOPPED });
      throw error;
    });

  window.addEventListener("pagehide", () => navigator.sendBeacon(`${tab()}/close`));
  window.addEventListener("pageshow", (event) => event.persisted && location.reload());

  const chartWidth = () => {
    const main = document.querySelector("main");
    if (!main) return window.innerWidth;
    const inset = 2 * parseFloat(getComputedStyle(document.querySelector(".card")).paddingLeft);
    return main.clientWidth - inset - 2;
  };
  let lastWidth = window.innerWidth;
  window.addEventListener("resize", () => {
    if (lastWidth !== window.innerWidth) set("chart-width", { data: (lastWidth = window.innerWidth) });
  });

  // Returns the figure, and the style of its box.
  function fitted(figure) {
    if (!figure) return Array(2).fill(window.dash_clientside.no_update);
    const width = chartWidth();
    const { data, layout } = fitToWidth(figure, width);
    return [{ data, layout: { ...layout, width, dragmode: false } }, { height: layout.height }];
  }

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.page = {
    showStep(step, ...steps) {
      const shown = steps.map((own) => own === step);
      window.scrollTo(0, 0);
      return [...shown.map((is) => !is), ...shown.map((is) => (is ? "step" : "false"))];
    },

    // Plotly changes the figure that it is given, and the stored one must say where the line was.
    drawQueue(chart, isHidden) {
      if (!chart || isHidden) return window.dash_clientside.no_update;
      const figure = structuredClone(chart.figure);
      const { xaxis } = figure.layout;
      const every = Math.ceil((PIXELS_A_TIME * xaxis.tickvals.length) / chartWidth());
      for (const key of ["tickvals", "ticktext"]) xaxis[key] = xaxis[key].filter((_, index) => index % every === 0);
      return figure;
    },

    // A selection gives the hours. The first shape is the regulation's line, which gives the rate too.
    readDrag(selection, relayout, chart) {
      const { callback_context: context, no_update: nothing } = window.dash_clientside;
      const was = (name) => context.triggered.some((cause) => cause.prop_id === `queue.${name}`);
      const hours = (start, end) => ({ start: start + chart.shift, end: end + chart.shift, at: Date.now() });
      const range = was("selectedData") && (selection?.range?.x ?? selection?.range?.x2);
      if (range) return hours(...range);
      if (!was("relayoutData") || !("shapes[0].x0" in (relayout ?? {}))) return nothing;
      const [x0, x1, y0, y1] = ["x0", "x1", "y0", "y1"].map((end) => relayout[`shapes[0].${end}`]);
      const before = chart.figure.layout.shapes[0];
      const moved = (now, then) => Math.abs(now - then);
      const keepsLength = moved(x1 - x0, before.x1 - before.x0) < 0.5 && moved(y0, y1) < 0.01;
      // A hand that drags the line up or down strays a little sideways, and the other way round.
      const { xaxis, yaxis } = chart.figure.layout;
      const box = document.querySelector("#queue .nsewdrag").getBoundingClientRect();
      const across = (moved(x0, before.x0) / (xaxis.range[1] - xaxis.range[0])) * box.width;
      const up = (moved(y0, before.y0) / yaxis.range[1]) * box.height;
      return keepsLength && up > across ? { rate: y0, at: Date.now() } : hours(x0, x1);
    },

    // Plotly cannot measure text that is hidden, and would draw titles on top of each other.
    drawComparison(charts, mechanism, isHidden) {
      if (isHidden || !charts) throw window.dash_clientside.PreventUpdate;
      const own = charts.by_mechanism[mechanism];
      return [...[charts.costs, own?.gains, own?.map].flatMap(fitted), !own?.map];
    },
  };
})();
