// The board of one regulation: a row for each span of time, a box for each slot, and a tile for each flight.
(() => {
  const { element, shape, clock, colour, greatest } = window.udppWatch;
  const SPANS = [60, 30, 20, 15, 10, 5, 2, 1];
  const AXIS = 44, GAP = 2, HEIGHT = 560, WIDEST = 84, TALLEST = 26, LOWEST = 13, NAMED = 46, MOST_ARROWS = 24;

  function byRow(items, span, timeOf) {
    const rows = new Map();
    for (const item of items) {
      const row = Math.floor(timeOf(item) / span);
      if (!rows.has(row)) rows.set(row, []);
      rows.get(row).push(item);
    }
    return rows;
  }

  window.udppWatch.Board = class {
    constructor(day, regulation, onPick) {
      Object.assign(this, { day, regulation });
      this.tiles = new Map();
      day.movements.forEach((movement, number) => {
        if (movement.regulation !== regulation) return;
        const flight = day.flights[movement.flight];
        const click = () => onPick(movement.flight);
        const tile = element("div", { class: "watch-flight", "data-flight": flight.name, click }, flight.name);
        tile.style.setProperty("--airline", colour(flight.airline));
        this.tiles.set(number, tile);
      });
      const changes = day.steps.flatMap((step) => step.slots ?? []);
      this.times = [...new Set(changes.filter(([m, time]) => time !== null && this.tiles.has(m)).map(([, time]) => time))];
      this.grid = shape("svg", { class: "watch-grid" });
      this.arrows = shape("svg", { class: "watch-arrows" });
      this.node = element("div", { class: "watch-tiles" }, this.grid, ...this.tiles.values(), this.arrows);
    }

    // Choose the minutes in a row so that tiles come nearest to a size at which they can be read.
    fit(width) {
      const capacities = this.day.steps.flatMap((step) => (step.capacity ? [step.capacity[this.regulation]] : []));
      const layouts = SPANS.map((span) => {
        const rows = [...byRow(this.times, span, (time) => time).keys()].sort((a, b) => a - b);
        const counts = capacities.map((slots) => byRow(slots, span, ([time]) => time));
        const columns = greatest(counts.flatMap((slots) => rows.map((row) => slots.get(row)?.length ?? 0)), 1);
        const across = (width - AXIS) / columns, down = HEIGHT / rows.length;
        return { span, rows, columns, merit: Math.min(across / NAMED, down / LOWEST, 1.5) };
      });
      const { span, rows, columns } = layouts.reduce((best, next) => (next.merit > best.merit ? next : best));
      const height = Math.max(LOWEST, Math.min(TALLEST, Math.floor(HEIGHT / rows.length)));
      Object.assign(this, { width, span, columns, height, rowAt: new Map(rows.map((row, line) => [row, line])) });
      this.node.style.height = `${rows.length * height}px`;
    }

    // Each flight's row and column. One without a slot of its own stands in line.
    arrange(state) {
      const boxes = byRow(state.capacity[this.regulation] ?? [], this.span, ([time]) => time);
      const present = [...this.tiles.keys()].filter((movement) => state.slots[movement]);
      const places = new Map();
      let columns = this.columns;
      for (const [row, movements] of byRow(present, this.span, (movement) => state.slots[movement].time)) {
        const ids = (boxes.get(row) ?? []).map(([, id]) => id);
        let next = movements.every((movement) => state.slots[movement].id === null) ? 0 : ids.length;
        for (const movement of movements) {
          let column = ids.indexOf(state.slots[movement].id);
          if (column < 0) column = next++;
          else ids[column] = undefined;
          places.set(movement, { line: this.rowAt.get(row), column });
        }
        columns = Math.max(columns, next);
      }
      return { boxes, places, across: Math.min(WIDEST, (this.width - AXIS) / columns) };
    }

    // Returns how far down the first thing to look at is, if there is one.
    draw(state, before, chosen) {
      const now = this.arrange(state), earlier = this.arrange(before).places;
      const corner = ({ line, column }) => [AXIS + column * now.across, line * this.height];
      const moved = [...now.places.keys()].filter((m) => state.slots[m].time !== before.slots[m]?.time);
      const active = new Set([...moved, ...[...now.places.keys()].filter((m) => state.flown[m] && !before.flown[m])]);
      const standsOut = active.size > 0 && active.size < now.places.size / 2;
      this.node.style.setProperty("--across", `${Math.max(now.across - GAP, 2)}px`);
      this.node.style.setProperty("--down", `${this.height - GAP}px`);
      this.node.classList.toggle("watch-named", now.across >= NAMED - 6);
      this.node.classList.toggle("watch-focused", standsOut && moved.length > 0);
      for (const [movement, tile] of this.tiles) {
        const place = now.places.get(movement), flown = state.flown[movement];
        tile.hidden = !place;
        if (!place) continue;
        const [x, y] = corner(place);
        tile.style.transform = `translate(${x}px, ${y}px)`;
        tile.dataset.time = state.slots[movement].time;
        tile.title = this.describe(movement, state);
        tile.classList.toggle("watch-active", standsOut && active.has(movement));
        tile.classList.toggle("watch-flown", Boolean(flown));
        tile.classList.toggle("watch-missed", flown?.kept === false);
        tile.classList.toggle("watch-chosen", this.day.movements[movement].flight === chosen);
      }
      this.drawGrid(now);
      const shown = moved.filter((m) => earlier.has(m) && before.slots[m].id !== null
        && ((standsOut && moved.length <= MOST_ARROWS) || this.day.movements[m].flight === chosen));
      const arrows = shown.map((m) => this.arrow(corner(earlier.get(m)), corner(now.places.get(m)), now.across));
      // Until rationing, the tiles hide the boxes.
      const isUnrationed = [...now.places.keys()].some((m) => state.slots[m].id === null);
      this.arrows.replaceChildren(...(isUnrationed ? [this.limits(now)] : arrows));
      return standsOut ? -greatest([...active].map((m) => -corner(now.places.get(m))[1]), -Infinity) : null;
    }

    describe(movement, state) {
      const { flight, planned, direction, exempt } = this.day.movements[movement];
      const { time, id } = state.slots[movement], flown = state.flown[movement];
      const slot = exempt ? ", exempt" : id === null ? "" : `, slot ${clock(time)}`;
      return `${this.day.flights[flight].name}, ${direction}: planned ${clock(planned)}${slot}`
        + (flown ? `, flown ${clock(flown.time)}` : "");
    }

    drawGrid({ boxes, across }) {
      const { start, end } = this.day.regulations[this.regulation], parts = [];
      let outline = "";
      for (const [row, line] of this.rowAt) {
        const y = line * this.height, minute = row * this.span;
        const reduced = minute + this.span > start && minute < end;
        const label = { x: 0, y: y + this.height / 2 + 3, class: reduced ? "watch-reduced" : "" };
        parts.push(shape("text", label, clock(minute)));
        (boxes.get(row) ?? []).forEach((_, column) => {
          const [wide, tall] = [across - GAP - 1, this.height - GAP - 1];
          outline += `M${AXIS + column * across + 0.5} ${y + 0.5}h${wide}v${tall}h${-wide}z`;
        });
      }
      this.grid.replaceChildren(shape("path", { d: outline }), ...parts);
    }

    limits({ boxes, across }) {
      const marks = [...this.rowAt].map(([row, line]) =>
        `M${AXIS + (boxes.get(row)?.length ?? 0) * across - GAP / 2} ${line * this.height - GAP / 2}v${this.height}`);
      return shape("path", { class: "watch-limits", d: marks.join("") });
    }

    // It ends at a tile's edge, to hide no name. Within a row it bends up if it goes back, and down if it goes on.
    arrow([left0, top0], [left1, top1], across) {
      const way = Math.sign(top1 - top0 || left1 - left0), isLevel = top0 === top1, bottom = this.height - GAP;
      const [x0, x1] = [left0, left1].map((left) => left + across * (0.5 + 0.12 * way));
      const y0 = top0 + (!isLevel ? bottom / 2 : way > 0 ? bottom : 0), y1 = isLevel ? y0 : top1 + (way > 0 ? 0 : bottom);
      const [cx, cy] = [(x0 + x1) / 2, (y0 + y1) / 2 + (isLevel ? way * this.height : 0)];
      const angle = Math.atan2(y1 - cy, x1 - cx);
      const barb = (turn) => [x1 - 7 * Math.cos(angle + turn), y1 - 7 * Math.sin(angle + turn)];
      return shape("path", { d: `M${x0} ${y0}Q${cx} ${cy} ${x1} ${y1}M${barb(0.45)}L${x1} ${y1}L${barb(-0.45)}` });
    }
  };
})();
