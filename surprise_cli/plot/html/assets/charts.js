// The charts of one series, one above the other. They share their view and their cursor.

const FIRST_COLUMNS = 4;
// The band may add this share of the values' range above and below. More would squash them.
const BAND_ROOM = 0.3;
const SHORT_SYMBOL = 7;
const [NARROWEST_AXIS, WIDEST_AXIS] = [58, 140];
const FONT = "12px system-ui, sans-serif";

function decode([type, text]) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return new { f4: Float32Array, f8: Float64Array, i4: Int32Array }[type](bytes.buffer);
}

function extremes(plot, ...curves) {
  const [first, last] = plot.series[0].idxs;
  let [least, most] = [Infinity, -Infinity];
  for (const curve of curves) {
    for (let at = first; at <= last; at++) {
      if (!Number.isFinite(curve[at])) continue;
      least = Math.min(least, curve[at]);
      most = Math.max(most, curve[at]);
    }
  }
  return [least, most];
}

function dateLabels(plot, ticks, axis, space, step) {
  return ticks.map((tick, at) => {
    const [now, before] = [dateParts(tick), at ? dateParts(ticks[at - 1]) : {}];
    if (step >= 360 * 86400) return `${now.year}`;
    const year = now.year === before.year ? "" : `\n${now.year}`;
    if (step >= 28 * 86400) return now.month + year;
    if (step >= 86400) return now.day + year;
    return now.clock + (now.day === before.day ? "" : `\n${now.day}`);
  });
}

// Labels with just enough digits to differ, and with a letter for thousands and more.
function numberLabels(ticks) {
  const size = Math.max(...ticks.map(Math.abs));
  const units = [[1e12, "T"], [1e9, "G"], [1e6, "M"], [1e3, "k"]];
  const isRound = size >= 1e5 && size < 1e15 && !(ticks[1] - ticks[0] < size / 1e4);
  const [unit, letter] = (isRound && units.find(([least]) => size >= least)) || [1, ""];
  return ticks.map((tick) => (tick ? numberText(tick / unit, 15) + letter : "0"));
}

// Symbols are named beside their rows of dots, if they are few and short. The cursor names any.
function symbolAxis({ labels }, height) {
  const names = Object.values(labels);
  if (names.length > height / 14 || names.some((name) => name.length > SHORT_SYMBOL)) return { values: () => [] };
  return { splits: () => names.map((_, at) => at), values: () => names };
}

class Charts {
  constructor(holder, series, arrays) {
    Object.assign(this, { holder, series, arrays, plots: [], finding: null, motif: null });
    // The ends get a little room, so that a finding in the last row shows.
    const [from, to] = series.extent;
    const room = (to - from) / 200 || 1;
    this.whole = this.view = [from - room, to + room];
    this.narrowest = Math.min(4 * ((to - from) / series.rows), 1e3) || 1;
    this.columns = series.panels.filter((panel) => panel.isColumn);
    this.drawn = this.columns.slice(0, FIRST_COLUMNS);
  }

  // Shows a finding or a motif, or with neither the whole series.
  choose({ finding = null, motif = null }) {
    Object.assign(this, { finding, motif });
    const named = (finding?.columns ?? []).flatMap((name) => this.columns.filter((one) => one.name === name));
    this.drawn = (named.length ? named : this.columns).slice(0, FIRST_COLUMNS);
    this.view = this.bounded(...(finding ? finding.view : this.whole));
    this.draw();
  }

  toggle(column) {
    const rest = this.drawn.filter((one) => one !== column);
    this.drawn = rest.length < this.drawn.length ? rest : [...rest, column];
    this.draw();
  }

  bounded(from, to) {
    const [least, most] = this.whole;
    const width = Math.min(Math.max(to - from, this.narrowest), most - least);
    const start = Math.max(least, Math.min((from + to - width) / 2, most - width));
    return [start, start + width];
  }

  show(from, to) {
    const [min, max] = (this.view = this.bounded(from, to));
    for (const plot of this.plots) plot.setScale("x", { min, max });
  }

  showAll() {
    this.show(...this.whole);
  }

  pan(share) {
    const [from, to] = this.view;
    this.show(from + share * (to - from), to + share * (to - from));
  }

  zoom(factor, around = 0.5) {
    const [from, to] = this.view;
    const fixed = from + around * (to - from);
    this.show(fixed - (fixed - from) * factor, fixed + (to - fixed) * factor);
  }

  clear() {
    for (const plot of this.plots) plot.destroy();
    this.plots = [];
    this.holder.replaceChildren();
  }

  draw() {
    // Without this, the page would be short for a moment and lose its place.
    this.holder.style.minHeight = `${this.holder.clientHeight}px`;
    this.clear();
    this.axisWidth = NARROWEST_AXIS;
    const panels = [...this.drawn, ...this.series.panels.filter((panel) => !panel.isColumn)];
    const isMain = (panel) => panel.style === "dots" || (panel.style === "line" && !panel.isLow);
    const room = this.holder.clientWidth < 500 ? 200 : this.series.noun === "line" ? 130 : 330;
    const tall = Math.max(95, room / (panels.filter(isMain).length || 1));
    this.plots = panels.map((panel, at) => this.plot(panel, isMain(panel) ? tall : 90, at, panels.length));
    this.holder.style.minHeight = "";
  }

  plot(panel, height, at, count) {
    const curves = Object.fromEntries(Object.entries(panel.arrays).map(([name, number]) => [name, this.arrays(number)]));
    const { isDated, label } = this.series.axis;
    const [isFirst, isLast] = [at === 0, at === count - 1];
    const readout = element("span");
    this.holder.append(element("div", { class: "caption" }, element("b", {}, panel.name), readout));
    const axis = { stroke: color("faint"), font: FONT, grid: { stroke: color("grid"), width: 1 }, ticks: { show: false } };
    const withGaps = (curve) => Array.from(curve, (value) => (Number.isFinite(value) ? value : null));
    const line = (stroke, more) => ({ stroke, width: 1.2, points: { show: false }, gaps: (...given) => this.gaps(...given), ...more });
    const isPainted = panel.style === "dots" || panel.style === "bars";
    const own = panel.style === "score"
      ? line(color("quiet"), { fill: `${color("quiet")}40`, width: 1, ...(panel.isStepped ? { paths: uPlot.paths.stepped({ align: 1 }) } : {}) })
      : line(color("line"), isPainted ? { paths: () => null } : {});
    const under = isLast ? (isDated ? 42 : 24) : 0;
    const options = {
      width: this.holder.clientWidth,
      height: height + under,
      padding: [6, isDated ? 36 : 24, 6, 0],
      legend: { show: false },
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
      cursor: {
        y: false,
        points: { show: false },
        sync: { key: "charts", filters: { pub: (type) => type === "mousemove" || type === "mouseleave" } },
        drag: { setScale: false, dist: 5 },
        bind: { dblclick: () => () => this.showAll() },
      },
      scales: {
        x: { time: isDated, range: () => this.view },
        y: { range: (plot) => this.range(plot, panel, curves, isFirst) },
      },
      axes: [
        {
          ...axis,
          size: under,
          space: 85,
          ...(!isDated && isLast ? { label, labelFont: FONT, labelSize: 16, labelGap: 0 } : {}),
          values: !isLast ? () => [] : isDated ? dateLabels : (_, ticks) => ticks.map((one) => (label === "row" && one % 1 ? "" : numberText(one, 12))),
        },
        { ...axis, size: (plot, labels) => this.roomFor(plot, labels), space: 28, ...(panel.style === "dots" ? symbolAxis(panel, height) : { values: (_, ticks) => numberLabels(ticks) }) },
      ],
      series: [{}, ...(curves.expected ? [line(color("expected"), { width: 1 })] : []), own],
      hooks: {
        drawAxes: [(plot) => this.paintBehind(plot, panel, curves)],
        draw: [(plot) => this.paintOver(plot, panel, curves, isFirst)],
        setCursor: [(plot) => (readout.textContent = this.reading(panel, curves, plot.cursor.idx))],
        setSelect: [(plot) => this.zoomToSelection(plot)],
      },
    };
    const data = [curves.x, ...[curves.expected, curves.y].filter(Boolean).map(withGaps)];
    const plot = new uPlot(options, data, this.holder);
    followGestures(plot.over, {
      pan: (share) => this.pan(share),
      zoom: (factor, around) => this.zoom(factor, around),
      pansByMouse: (event) => event.shiftKey,
    });
    return plot;
  }

  // The charts share one width for their labels, so that their times stay in line.
  roomFor({ ctx }, labels) {
    ctx.save();
    ctx.font = FONT;
    const needed = Math.min(WIDEST_AXIS, Math.ceil(Math.max(0, ...(labels ?? []).map((one) => ctx.measureText(one).width))) + 10);
    ctx.restore();
    if (needed > this.axisWidth) queueMicrotask(() => this.plots.forEach((one) => one.redraw(false, true)));
    return (this.axisWidth = Math.max(this.axisWidth, needed));
  }

  zoomToSelection(plot) {
    const { left, width } = plot.select;
    if (width > 0) this.show(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
    for (const one of this.plots) one.setSelect({ left: 0, width: 0 }, false);
  }

  gaps(plot, number, first, last, gaps) {
    const breaks = this.series.breaks.map((ends) => ends.map((x) => Math.round(pixel(plot, x))));
    return [...gaps, ...breaks].sort((one, other) => one[0] - other[0]);
  }

  range(plot, panel, curves, isFirst) {
    let [least, most] = extremes(plot, curves.y);
    if (panel.style === "dots") [least, most] = [-0.5, curves.y.reduce((top, one) => (one > top ? one : top), 0) + 0.5];
    if (panel.style === "score" || panel.style === "bars") [least, most] = [Math.min(0, least), Math.max(most, 1.15 * (panel.level ?? 0))];
    if (isFirst && this.finding?.match && this.view !== this.whole) {
      [least, most] = [Math.min(least, ...this.finding.match.y), Math.max(most, ...this.finding.match.y)];
    }
    if (curves.expected) {
      const [isFlat, [low, high]] = [least === most, extremes(plot, curves.low ?? [], curves.high ?? [])];
      const [from, to] = extremes(plot, curves.expected);
      [least, most] = [Math.min(least, from), Math.max(most, to)];
      const room = isFlat ? Infinity : BAND_ROOM * (most - least);
      [least, most] = [Math.min(least, Math.max(low, least - room)), Math.max(most, Math.min(high, most + room))];
      if (isFlat && most - least < 1e-5 * Math.abs(most)) least = most; // Such a band is only rounding.
    }
    if (!(least <= most)) return [0, 1];
    const margin = Math.max((most - least) / 20, Math.abs(most) * 1e-12) * (most > least) || Math.abs(most) / 10 || 1;
    return [least === 0 && panel.style !== "line" ? 0 : least - margin, most + margin];
  }

  paintBehind(plot, panel, curves) {
    if (curves.low) paintBand(plot, curves.low, curves.high, this.series.breaks);
    for (const level of ["quiet", "found", "alarm"]) {
      const isHere = (one) => !panel.isColumn || !one.columns.length || one.columns.includes(panel.name);
      const found = this.series.findings.filter((one) => one.level === level && isHere(one));
      paintStretches(plot, found.map((one) => one.extent), color(level), level === "quiet" ? 0.1 : 0.15);
    }
    if (this.motif) paintStretches(plot, this.motif.extents, color("motif"), 0.2);
    if (this.finding?.match?.extent) paintStretches(plot, [this.finding.match.extent], color("match"), 0.12);
    if (panel.style === "bars") paintBars(plot, curves.y, panel.step);
  }

  paintOver(plot, panel, curves, isFirst) {
    if (panel.style === "dots" || panel.style === "line") paintDots(plot, curves.y, panel.style === "line");
    if (panel.level) paintLine(plot, this.view, [panel.level, panel.level], color("alarm"), [4, 4]);
    const match = isFirst && this.finding?.match;
    if (match) paintLine(plot, match.x, match.y, color("match"), [5, 3]);
  }

  reading(panel, curves, at) {
    if (at === null || at === undefined) return "";
    const { isDated, label } = this.series.axis;
    const [x, y] = [curves.x[at] - (panel.step ?? 0) / 2, curves.y[at]];
    const date = isDated && dateParts(x);
    const place = date ? `${date.day}, ${date.clock}` : `${label} ${numberText(x, 12)}`;
    if (Number.isNaN(y)) return `${place}: no value`;
    if (panel.labels) return [place, panel.labels[y]].filter(Boolean).join(": ");
    const expected = Number.isFinite(curves.expected?.[at]) ? `, expected ${numberText(curves.expected[at], 4)}` : "";
    return `${place}: ${numberText(y, panel.style === "score" ? 3 : 6)}${expected}`;
  }
}
