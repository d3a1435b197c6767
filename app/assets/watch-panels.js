// The panels beside the board: a flight's story, the prices, and the airlines' balances.
(() => {
  const { element, shape, clock, euros, colour, greatest } = window.udppWatch;
  const WIDE = 340, TALL = 120, LEFT = 56, TOP = 8, FOOT = 18;

  class Story {
    constructor(day, onJump) {
      Object.assign(this, { day, onJump });
      this.node = element("div", { id: "watch-story" });
    }

    draw(chosen, position) {
      if (chosen !== this.chosen) this.tell((this.chosen = chosen));
      for (const [step, line] of this.lines) {
        line.className = step > position ? "watch-to-come" : step === position ? "watch-now" : "";
      }
      const latest = this.lines.findLast(([step]) => step <= position)?.[1], list = latest?.parentNode;
      if (latest) list.scrollTop = latest.offsetTop + latest.offsetHeight + 30 - list.clientHeight;
    }

    tell(chosen) {
      const flight = this.day.flights[chosen];
      this.lines = (flight?.story ?? []).map(([step, text]) => [
        step,
        element("li", {}, element("button", { type: "button", title: "Go to this step", click: () => this.onJump(step) }, text)),
      ]);
      const [origin, destination] = flight?.route ?? [];
      const route = origin && destination ? `, from ${origin} to ${destination}` : "";
      const head = flight
        ? [element("strong", {}, flight.name), ` of ${this.day.airlines[flight.airline].name}${route}.`]
        : ["Click a flight on the board, or pick one here, to read what happens to it."];
      this.node.replaceChildren(element("p", {}, ...head), element("ol", {}, ...this.lines.map(([, line]) => line)));
    }
  }

  // Axes from 0 or below up to `high`, with a label at each end. `marks` gets the two scales.
  function chart(title, [first, last], [low, high], endLabel, marks) {
    const x = (value) => LEFT + ((value - first) / (last - first || 1)) * (WIDE - LEFT - 4);
    const y = (value) => TOP + ((high - value) / (high - low || 1)) * (TALL - TOP - FOOT);
    const label = (left, top, anchor, text) => shape("text", { x: left, y: top, "text-anchor": anchor }, text);
    return element("figure", {}, element("figcaption", {}, title), shape(
      "svg", { viewBox: `0 0 ${WIDE} ${TALL}`, role: "img", "aria-label": title },
      shape("path", { class: "watch-axis", d: `M${LEFT} ${TOP}V${TALL - FOOT}H${WIDE}` }),
      label(LEFT - 4, y(high) + 4, "end", euros(high)), label(LEFT - 4, y(low), "end", euros(low)),
      label(LEFT, TALL - 3, "start", endLabel(first)), label(WIDE, TALL - 3, "end", endLabel(last)),
      ...marks(x, y),
    ));
  }

  class Prices {
    constructor(day) {
      this.paid = day.steps.filter((step) => step.price > 0);
      this.posted = day.steps.flatMap((step) => step.prices ?? []);
      this.trades = greatest(day.steps.map((step) => step.trade ?? 0));
      this.node = element("div", { id: "watch-prices" });
    }

    draw(state, before, board) {
      const pools = state.prices?.prices.filter((pool) => pool.regulation === board.regulation) ?? [];
      const charts = pools.map((pool) => this.postedChart(pool, state, board));
      if (this.paid.length) charts.push(this.paidChart(state, before));
      this.node.replaceChildren(...(charts.length ? charts : [element("p", {}, "No money changes hands on this day.")]));
    }

    postedChart(pool, state, board) {
      const isSame = (other) => other.regulation === pool.regulation && other.direction === pool.direction;
      const last = greatest(board.times, -Infinity);
      const shown = (own) => own.prices.filter(([time]) => time <= last);
      const all = this.posted.filter(isSame).flatMap(shown);
      const range = (axis, from) => [-1, 1].map((way) => way * greatest(all.map((point) => way * point[axis]), from));
      const title = `Posted prices of ${pool.direction} slots, round ${state.prices.round}`
        + (state.earlierPrices ? " (grey: the round before)" : "");
      return chart(title, range(0, -Infinity), range(1, 0), clock, (x, y) =>
        [[state.earlierPrices?.prices.find(isSame), "watch-earlier"], [pool, "watch-latest"]]
          .filter(([own]) => own)
          .map(([own, kind]) => shape("polyline", { class: kind, points: shown(own).map(([t, p]) => `${x(t)},${y(p)}`).join(" ") })));
    }

    paidChart(state, before) {
      const made = this.paid.filter((step) => step.trade <= state.trades);
      const title = `Paid in each trade: ${euros(made.reduce((sum, step) => sum + step.price, 0))} so far`;
      const high = greatest(this.paid.map((step) => step.price));
      const width = Math.min(10, Math.max(1, (0.7 * (WIDE - LEFT)) / this.trades));
      return chart(title, [0.5, this.trades + 0.5], [0, high], (end) => `trade ${Math.max(1, Math.floor(end))}`, (x, y) => {
        const bars = (steps, kind, stroke) => shape("path", {
          class: kind, "stroke-width": stroke,
          d: steps.map((step) => `M${x(step.trade)} ${y(0)}V${Math.min(y(step.price), y(0) - 1)}`).join(""),
        });
        const latest = made.filter((step) => step.trade > before.trades);
        return [bars(made, "watch-earlier", width), bars(latest, "watch-latest", Math.max(width, 2))];
      });
    }
  }

  class Airlines {
    constructor(day) {
      this.day = day;
      this.largest = greatest(day.steps.flatMap((step) => (step.airlines ?? []).map(([, balance]) => Math.abs(balance))));
      this.rows = day.airlines.map((airline, number) => {
        const swatch = element("span", { class: "watch-swatch" });
        swatch.style.background = colour(number);
        const cells = [airline.flights.toLocaleString("en"), "", "", euros(airline.gain, true)];
        const name = element("th", { scope: "row" }, swatch, airline.name);
        return element("tr", { "data-airline": airline.name }, name, ...cells.map((text) => element("td", {}, text)));
      });
      const heads = ["Airline", "Flights", "Delay, min", "Balance", "Gain"].map((text) => element("th", { scope: "col" }, text));
      this.table = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), element("tbody", {}, ...this.rows));
      this.note = element("p", { class: "watch-note" });
      const scroller = element("div", { class: "watch-scroll", tabindex: 0, role: "group", "aria-label": "Airlines" }, this.table);
      this.node = element("div", { id: "watch-airlines" }, scroller, this.note);
    }

    draw(state, before, isOver) {
      const showsGain = isOver && this.day.mechanism !== "fpfs";
      this.table.classList.toggle("watch-with-gain", showsGain);
      this.note.textContent = "Delay is that of the slots. A balance is money received, less money paid."
        + (showsGain ? " Gain is the saving as flown on first planned, first served, plus the balance." : "");
      this.rows.forEach((row, number) => {
        const { balance, delay } = state.airlines[number], old = before.airlines[number];
        const [, , minutes, money] = row.cells, share = (50 * balance) / (this.largest || 1);
        minutes.textContent = delay.toLocaleString("en");
        money.textContent = euros(balance, true);
        money.style.setProperty("--from", `${50 + Math.min(share, 0)}%`);
        money.style.setProperty("--to", `${50 + Math.max(share, 0)}%`);
        money.dataset.balance = balance;
        minutes.classList.toggle("watch-changed", delay !== old.delay);
        money.classList.toggle("watch-changed", balance !== old.balance);
        money.classList.toggle("watch-owing", balance < 0);
      });
    }
  }

  Object.assign(window.udppWatch, { Story, Prices, Airlines });
})();
