// The Watch view's player: its controls and caption, and which step the board and panels show.
(() => {
  const { element, clock, stateAt, Board, Story, Prices, Airlines } = window.udppWatch;
  const STAGES = {
    announcement: "Announcement", revision: "Revision", rationing: "Rationing", margins: "Margins",
    market: "Market", publication: "Final slots", flying: "Flying", end: "Result",
  };
  const UNRATIONED = "Flights stand at their planned times. Those past a row's black mark have no room there.";
  const FOLLOW = "follow";
  // Milliseconds on show. A step of a kind that repeats is read faster.
  const FIRST_OF_ITS_KIND = 4000, REPEATED = 1500;

  const button = (id, text, click) => element("button", { id, type: "button", click }, text);
  const labelled = (text, control) => element("label", {}, text, control);
  const select = (id, options, change) =>
    element("select", { id, change }, ...options.map(([value, text]) => element("option", { value }, text)));
  const panel = (title, ...content) => element("section", {}, element("h3", {}, title), ...content);

  class Player {
    constructor(root, day) {
      Object.assign(this, { root, day, position: 0, chosen: null, timer: null });
      this.story = new Story(day, (step) => this.jump(step));
      this.prices = new Prices(day);
      this.airlines = new Airlines(day);
      const keydown = (event) => this.press(event);
      root.replaceChildren(element("div", { keydown }, this.makeStages(), this.makeControls(), this.makeCaption(), element(
        "div", { class: "watch-columns" }, this.makeBoard(), element(
          "div", { class: "watch-side" },
          panel("A flight's story", this.makeFlightPicker(), this.story.node),
          panel("Prices", this.prices.node),
          panel("Airlines", this.airlines.node),
        ),
      )));
      const counts = day.regulations.map((_, number) => day.movements.filter((m) => m.regulation === number).length);
      this.openBoard(counts.indexOf(Math.max(...counts)));
      this.setPace();
      // A hidden tab has no width, so this also draws the board when the tab is first shown.
      this.observer = new ResizeObserver(() => this.frame.clientWidth !== this.board.width && this.draw());
      this.observer.observe(this.frame);
    }

    close() {
      this.pause();
      this.observer.disconnect();
    }

    makeStages() {
      const { steps } = this.day;
      const starts = [];
      steps.forEach(({ stage }, at) => {
        const last = steps[starts.at(-1)]?.stage;
        // Flights also fly during a revision's session. That begins no stage.
        if (stage !== last && (stage !== "flying" || last === "publication")) starts.push(at);
      });
      this.stages = starts.map((start, number) => {
        const own = steps.slice(start, starts[number + 1]), { stage } = own[0];
        const opening = start + Math.max(0, own.findIndex((step) => step.trade || step.prices));
        const name = stage === "margins" && this.day.mechanism === "priorities" ? "Scores" : STAGES[stage];
        return [start, element("button", { type: "button", "data-stage": stage, click: () => this.jump(opening) }, name)];
      });
      return element("nav", { id: "watch-stages", "aria-label": "Stages of the day" }, ...this.stages.map(([, node]) => node));
    }

    makeControls() {
      this.back = button("watch-back", "Back", () => this.jump(this.neighbour(-1)));
      this.next = button("watch-next", "Next", () => this.jump(this.neighbour(1)));
      this.play = button("watch-play", "Play", () => this.toggle());
      const input = () => this.jump(this.stops[this.scrub.value]);
      this.scrub = element("input", { id: "watch-scrub", type: "range", min: 0, "aria-label": "Step of the day", input });
      this.pace = select("watch-pace", [["round", "round"], ["trade", "trade"]], () => this.setPace());
      this.speed = select("watch-speed", [[1, "1×"], [3, "3×"], [10, "10×"]], () => this.timer && this.wait());
      return element(
        "div", { class: "watch-controls" }, this.back, this.play, this.next, this.scrub,
        labelled("Step by", this.pace), labelled("Speed", this.speed),
      );
    }

    makeCaption() {
      this.when = element("p", { id: "watch-when" });
      this.caption = element("p", { id: "watch-caption", "aria-live": "polite" });
      this.details = element("ul", { id: "watch-details" });
      this.words = element("div", { class: "watch-words", tabindex: 0 }, this.when, this.caption, this.details);
      return this.words;
    }

    makeBoard() {
      const { regulations } = this.day;
      const options = [[FOLLOW, "Wherever flights move"], ...regulations.map((item, number) => [number, item.description])];
      this.regulation = select("watch-regulation", options, () => this.draw());
      this.heading = element("h3");
      this.frame = element("div", { id: "watch-board", tabindex: 0, role: "img" });
      const key = (kind, text) => element("span", {}, element("span", { class: `watch-key ${kind}` }), text);
      return element(
        "section", {}, ...(regulations.length > 1 ? [labelled("Regulation", this.regulation)] : []), this.heading, this.frame,
        element("p", { class: "watch-note watch-keys" }, key("", "flight, in its airline's colour"), key("watch-empty", "empty slot"),
          key("watch-flown", "flown"), key("watch-flown watch-missed", "missed its slot")),
        element("p", { class: "watch-note" }, "Time runs along each row, then down. Bold times are those of the drop as first "
          + "announced. Keys: ← and → step, space plays, Home and End jump."),
      );
    }

    makeFlightPicker() {
      const options = [["", "None"], ...this.day.flights.map((flight, number) => [number, flight.name])];
      this.flight = select("watch-flight", options, () => this.choose(this.flight.value ? Number(this.flight.value) : null));
      return labelled("Flight", this.flight);
    }

    setPace() {
      const { steps } = this.day, byTrade = this.pace.value === "trade";
      this.stops = [...steps.keys()].filter((at) => byTrade || !steps[at].round || steps[at].kind === "round");
      this.scrub.max = this.stops.length - 1;
      this.draw();
    }

    neighbour(way) {
      const stop = way > 0 ? this.stops.find((at) => at > this.position) : this.stops.findLast((at) => at < this.position);
      return stop ?? this.position;
    }

    jump(position) {
      this.pause();
      this.position = position;
      this.draw();
    }

    toggle() {
      if (this.timer) return this.pause();
      this.position = this.neighbour(1) === this.position ? 0 : this.neighbour(1);
      this.play.textContent = "Pause";
      this.caption.setAttribute("aria-live", "off");
      this.draw();
      this.wait();
    }

    wait() {
      const { steps } = this.day, isFirst = steps.findIndex((step) => step.kind === steps[this.position].kind) === this.position;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        // The view may have been left for another tab.
        if (!this.root.offsetParent || this.neighbour(1) === this.position) return this.pause();
        this.position = this.neighbour(1);
        this.draw();
        this.wait();
      }, (isFirst ? FIRST_OF_ITS_KIND : REPEATED) / this.speed.value);
    }

    pause() {
      clearTimeout(this.timer);
      this.timer = null;
      this.play.textContent = "Play";
      this.caption.setAttribute("aria-live", "polite");
    }

    // Lists and the slider keep their own keys, and a button keeps the space bar.
    press(event) {
      const { target, key } = event;
      if (event.altKey || event.ctrlKey || event.metaKey || target.matches("select")) return;
      const jumps = { ArrowLeft: this.neighbour(-1), ArrowRight: this.neighbour(1), Home: 0, End: this.stops.at(-1) };
      if (key === " " && !target.matches("button")) this.toggle();
      else if (key in jumps && target !== this.scrub) this.jump(jumps[key]);
      else return;
      event.preventDefault();
    }

    choose(flight) {
      this.chosen = flight;
      this.flight.value = flight ?? "";
      const own = this.day.movements.filter((movement) => movement.flight === flight).map((movement) => movement.regulation);
      if (own.length && !own.includes(this.board.regulation)) this.regulation.value = own[0];
      this.draw();
    }

    openBoard(regulation) {
      this.board = new Board(this.day, regulation, (flight) => {
        this.choose(flight);
        this.story.node.scrollIntoView({ block: "nearest" });
      });
      this.heading.textContent = this.day.regulations[regulation]?.description ?? "";
      this.frame.setAttribute("aria-label", `The slots of ${this.heading.textContent}`);
      this.frame.replaceChildren(this.board.node);
    }

    // The chosen one, or that of a trade; or else the one on show, unless flights move only in others.
    regulationToShow(state, before) {
      if (this.regulation.value !== FOLLOW) return Number(this.regulation.value);
      const { regulation: traded } = this.day.steps[this.position];
      if (traded !== undefined) return traded;
      const moves = this.day.regulations.map(() => 0);
      this.day.movements.forEach(({ regulation }, m) => (moves[regulation] += state.slots[m]?.time !== before.slots[m]?.time));
      const most = Math.max(...moves);
      return moves[this.board.regulation] || most <= 0 ? this.board.regulation : moves.indexOf(most);
    }

    draw() {
      const { day, position } = this, step = day.steps[position];
      // A round's summary shows all that the round changed.
      const since = step.kind !== "round" ? position - 1
        : day.steps.findLastIndex((other, at) => at < position && other.round !== step.round);
      const state = stateAt(day, position), before = stateAt(day, since);
      this.drawBoard(state, before);
      this.story.draw(this.chosen, position);
      this.prices.draw(state, before, this.board);
      this.airlines.draw(state, before, step.stage === "end");
      const round = step.round ? `, round ${step.round}` : "", stop = this.stops.findLastIndex((at) => at <= position);
      const [, current] = this.stages.findLast(([start]) => start <= position);
      for (const [, node] of this.stages) node.setAttribute("aria-current", node === current && "step");
      this.when.textContent = `${clock(step.minute)} · ${step.flown ? STAGES.flying : current.textContent}${round} · step ${stop + 1} of ${this.stops.length}`;
      this.caption.textContent = step.caption;
      const details = step.kind === "announcement" ? [UNRATIONED, ...step.details] : step.details;
      this.details.replaceChildren(...details.map((line) => element("li", {}, line)));
      this.words.scrollTop = 0;
      this.scrub.value = stop;
      this.scrub.setAttribute("aria-valuetext", this.when.textContent);
      // Not `disabled`, which would take the keyboard's focus away.
      this.back.setAttribute("aria-disabled", position === 0);
      this.next.setAttribute("aria-disabled", position === day.steps.length - 1);
      Object.assign(this.root.dataset, { step: position, stage: step.stage });
    }

    drawBoard(state, before) {
      const { frame } = this, regulation = this.regulationToShow(state, before);
      if (regulation !== this.board.regulation) this.openBoard(regulation);
      if (!frame.clientWidth || !this.board.tiles.size) return;
      if (frame.clientWidth !== this.board.width) {
        this.board.fit(frame.clientWidth);
        // Lay out the step before, so that flights are seen to move on a new board too.
        this.board.draw(before, before, this.chosen);
        frame.getBoundingClientRect();
      }
      this.root.style.setProperty("--glide", `${this.timer ? 0.7 / this.speed.value : 0.7}s`);
      const top = this.board.draw(state, before, this.chosen);
      if (top !== null && (top < frame.scrollTop || top > frame.scrollTop + frame.clientHeight - 60)) frame.scrollTop = top - 40;
    }
  }

  let player = null;
  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.watch = {
    show(day) {
      const root = document.getElementById("watch-player");
      player?.close();
      player = null;
      if (!root) return;
      if (day?.movements.length) player = new Player(root, day);
      else root.replaceChildren(element("p", {}, day ? "No flight is regulated, so there is nothing to watch." : "Run a scenario, then watch it here."));
    },
  };
})();
