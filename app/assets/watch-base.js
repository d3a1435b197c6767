// What the parts of the Watch view share: making elements, wording numbers, and the day's state at a step.
// Text reaches the page only as text nodes and attribute values, as names come from users' files.
(() => {
  const SVG = "http://www.w3.org/2000/svg";
  // Paul Tol's light scheme: colour-blind readers can tell these apart, and dark text shows on them.
  const COLOURS = ["#77aadd", "#ee8866", "#44bb99", "#eedd88", "#ffaabb", "#99ddff", "#bbcc33"];
  const OTHERS = "#d4d4d4";

  function filled(node, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") node.addEventListener(name, value);
      else node.setAttribute(name, value);
    }
    node.append(...children);
    return node;
  }
  const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
  const shape = (tag, attributes = {}, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);

  function clock(minute) {
    const two = (number) => String(number).padStart(2, "0");
    return `${minute < 0 ? "-" : ""}${two(Math.floor(Math.abs(minute) / 60))}:${two(Math.abs(minute) % 60)}`;
  }

  function euros(amount, signed = false) {
    const whole = Math.round(Math.abs(amount));
    const sign = !whole ? "" : amount < 0 ? "−" : signed ? "+" : "";
    return `${sign}€${whole.toLocaleString("en")}`;
  }

  // Steps say only what they change, so a state is the sum of the steps up to it.
  function stateAt(day, position) {
    const state = {
      slots: [], flown: [], capacity: [], prices: null, earlierPrices: null, trades: 0,
      airlines: day.airlines.map(() => ({ balance: 0, delay: 0 })),
    };
    for (const step of day.steps.slice(0, position + 1)) {
      for (const [movement, time, id] of step.slots ?? []) state.slots[movement] = time === null ? null : { time, id };
      for (const [movement, time, kept] of step.flown ?? []) state.flown[movement] = { time, kept };
      for (const [airline, balance, delay] of step.airlines ?? []) state.airlines[airline] = { balance, delay };
      if (step.prices) [state.earlierPrices, state.prices] = [state.prices, step];
      state.capacity = step.capacity ?? state.capacity;
      state.trades = step.trade ?? state.trades;
    }
    return state;
  }

  const colour = (airline) => COLOURS[airline] ?? OTHERS;
  const greatest = (numbers, least = 0) => numbers.reduce((most, number) => Math.max(most, number), least);

  window.udppWatch = { element, shape, clock, euros, stateAt, colour, greatest };
})();
