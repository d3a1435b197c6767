"use strict";
// fitToWidth({data, layout}, pixels) gives a copy of a figure that shows whole at that width.
// Plotly wraps no text and moves no panel, so at a phone's width it would cut both off.
window.fitToWidth = (() => {
  const NARROW = 700;
  const LINE = 17;
  const Y_AXIS = 70;
  const ruler = document.createElement("canvas").getContext("2d");

  // The texts are plotly's markup, in which a tag takes no room and an entity is one letter.
  function measure(text, size) {
    ruler.font = `${text.includes("<b>") ? "bold " : ""}${size}px Helvetica, Arial, sans-serif`;
    const lines = text.split("<br>").map((line) => line.replace(/<[^>]*>/g, "").replace(/&#?\w+;/g, "m"));
    return Math.max(...lines.map((line) => ruler.measureText(line).width));
  }

  const widest = (texts, size) => Math.max(0, ...texts.map((text) => measure(String(text), size)));
  const breaks = (text) => text.split("<br>").length - 1;

  function wrap(text, size, room) {
    const bold = text.startsWith("<b>") ? "<b>" : "";
    const lines = [];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && measure(bold + longer, size) <= room) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines.join("<br>");
  }

  // Ends each line that is still too long, such as one long name, with an ellipsis.
  function shorten(text, size, room) {
    const fit = (line) => {
      if (measure(line, size) <= room) return line;
      const letters = line.match(/&#?\w+;|./gu);
      while (letters.length > 1 && measure(`${letters.join("")}…`, size) > room) letters.pop();
      return `${letters.join("")}…`;
    };
    return text.split("<br>").map(fit).join("<br>");
  }

  // Wraps the `text` of a title or a label, and returns the number of lines that this adds.
  function wrapIn(label, size, room) {
    if (!label?.text) return 0;
    label.text = wrap(label.text, size, room);
    return breaks(label.text);
  }

  const axes = (layout, letter) =>
    Object.keys(layout)
      .filter((key) => key.startsWith(`${letter}axis`))
      .sort((one, other) => one.slice(5) - other.slice(5))
      .map((key) => layout[key]);

  function fitTitle(layout, width) {
    const extra = 21 * wrapIn(layout.title, 16, width - 20) + LINE * wrapIn(layout.title?.subtitle, 13, width - 20);
    layout.margin.t += extra;
    layout.height += extra;
  }

  function span(position, count, gap) {
    const cell = 1 / (count - gap);
    return [position * cell, Math.min(1, (position + 1 - gap) * cell)];
  }

  // Returns the number of columns.
  function fitPanels(layout, width) {
    const [xs, ys] = [axes(layout, "x"), axes(layout, "y")];
    if (!xs[0]?.domain) return 1;
    const distinct = (all) => new Set(all.map((axis) => axis.domain[0])).size;
    const before = distinct(xs);
    const columns = Math.max(1, Math.min(before, Math.floor(width / (before > 3 ? 160 : 300))));
    const headings = (layout.annotations ?? []).map((label) => wrapIn(label, 13, width / columns - Y_AXIS - 10));
    const extra = LINE * Math.max(0, ...headings);
    if (columns === before && !extra) return columns;
    const rows = Math.ceil(xs.length / columns);
    const cell = (layout.height - layout.margin.t - layout.margin.b) / distinct(ys);
    const gap = 100 + extra;
    const plot = Math.min(Math.max(0.7 * cell, 110), 340);
    xs.forEach((axis, index) => (axis.domain = span(index % columns, columns, columns > 1 ? 0.25 : 0)));
    ys.forEach((axis, index) => (axis.domain = span(rows - 1 - Math.floor(index / columns), rows, gap / (plot + gap))));
    layout.margin.t += extra;
    layout.height = layout.margin.t + rows * (plot + gap) - extra;
    return columns;
  }

  // Returns the room that the names of the rows take.
  function fitRowNames(layout, width) {
    const [axis, ...others] = axes(layout, "y");
    if (!axis?.ticktext || others.length) return Y_AXIS;
    const size = axis.tickfont?.size ?? 13;
    axis.ticktext = axis.ticktext.map((name) => shorten(wrap(name, size, 0.36 * width), size, 0.36 * width));
    const lines = 1 + Math.max(0, ...axis.ticktext.map(breaks));
    const needed = axis.ticktext.length * (lines * 1.3 * size + 4) + layout.margin.t + 90;
    if (lines > 1) layout.height = Math.max(layout.height, needed);
    return widest(axis.ticktext, size) + (axis.title?.text ? 40 : 15);
  }

  // Where times would touch, only some stay. Of names none does, as one might be read as its neighbour's.
  function fitTicks(axis, room, width) {
    if (axis.ticktext) {
      const size = axis.tickfont?.size ?? 13;
      const count = axis.ticktext.length;
      axis.ticktext = axis.ticktext.map((name) => shorten(name, size, 0.28 * width));
      const level = widest(axis.ticktext, size) + 12;
      if (axis.ticktext.every((text) => /^-?\d+:\d\d$/.test(text))) {
        const step = Math.ceil((level * count) / room);
        for (const key of ["tickvals", "ticktext"]) axis[key] = axis[key].filter((_, index) => index % step === 0);
      } else if (size * count > room) {
        axis.showticklabels = false;
        axis.title = { text: "point at a mark for its name" };
      } else if ((level - 12) * count > room) {
        delete axis.tickangle;
      }
    }
    wrapIn(axis.title, 13, room);
  }

  // A label beside a bar needs a share of the axis, which grows as the plot shrinks.
  function fitBarLabels(axis, data, room) {
    const labels = data.filter((trace) => trace.textposition === "outside").flatMap((trace) => trace.text);
    if (!labels.length || !axis.range) return;
    const [low, high] = axis.range;
    const share = Math.min((widest(labels, 12) + 4) / room, low < 0 ? 0.35 : 0.6);
    const added = (share * (high - low)) / (1 - share * (low < 0 ? 2 : 1));
    axis.range = [low < 0 ? low - added : low, high + added];
    axis.nticks = 3;
  }

  function fitTrace(trace, room) {
    if (trace.textposition === "inside") trace.textposition = "none";
    if (trace.mode === "markers+text" && trace.marker?.size > 15) {
      trace.marker.size = 15;
      trace.textfont = { size: 10 };
    }
    if (trace.type === "heatmap" && room / trace.z.length < 45) {
      const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 });
      trace.text = trace.z.map((row) => row.map((value) => (value ? short.format(value) : "")));
      trace.textfont.size = 8;
      trace.xgap = 1;
    }
  }

  // A label of two lines at the top of a plot needs the data to stay lower.
  function fitShapeLabels(layout) {
    if (!(layout.shapes ?? []).filter((shape) => wrapIn(shape.label, 12, 50)).length) return;
    for (const axis of axes(layout, "y")) if (axis.range) axis.range[1] *= 1.15;
  }

  // A small map has no room for the names of its landmarks.
  function fitMap({ data, layout }, width) {
    layout.height = layout.margin.t + layout.margin.b + 0.55 * width;
    for (const label of layout.annotations ?? []) label.font = { ...label.font, size: 8 };
    for (const trace of data) {
      if (trace.mode === "markers+text") trace.mode = "markers";
      if (trace.marker?.size < 6) trace.marker.size = 2;
    }
  }

  function fitLegend({ data, layout }, room) {
    const names = [...new Set(data.filter((trace) => trace.name && trace.showlegend !== false).map((trace) => trace.name))];
    const across = Math.max(1, Math.floor(room / (widest(names, 13) + 50)));
    layout.height += 21 * Math.max(0, Math.ceil(names.length / across) - 1);
    layout.legend = { ...layout.legend, xref: "container", tracegroupgap: 0 };
  }

  return (original, width) => {
    const figure = structuredClone(original);
    const { data, layout } = figure;
    layout.margin = { l: 60, r: 20, t: 80, b: 50, ...layout.template?.layout?.margin, ...layout.margin };
    layout.height ??= 450;
    fitTitle(layout, width);
    if (!data.length) return figure;
    const columns = fitPanels(layout, width);
    const room = width / columns - fitRowNames(layout, width) - layout.margin.r;
    for (const axis of axes(layout, "x")) fitTicks(axis, room, width);
    if (width >= NARROW) return figure;

    // A finger that drags a chart must scroll the page.
    layout.dragmode = false;
    if (layout.yaxis?.scaleanchor) fitMap(figure, width);
    fitShapeLabels(layout);
    if (layout.xaxis) fitBarLabels(layout.xaxis, data, room);
    for (const trace of data) fitTrace(trace, room);
    fitLegend(figure, room);
    return figure;
  };
})();
